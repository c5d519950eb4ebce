package retained

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"

	"ledagent/internal/command"
	"ledagent/topics"
)

const (
	// maxTopics is how many topics a ledger has before it drops idle ones. A panel
	// uses that many only if its pages keep getting new names.
	maxTopics = 256
	// aspectCount is the number of bits in a [command.Aspect].
	aspectCount = 8
)

// Message identifies a command by its topic and its payload. The payload alone
// is not enough: "50" is both a text and a brightness.
type Message struct {
	Key
	Sum Sum
}

// Ledger is what one panel remembers of its commands. Its zero value is ready for use.
//
// Every message is reported first as [Ledger.LiveCame] or [Ledger.ReplayCame], or in
// [Ledger.PlanRound]. If the panel then tries to carry it out, [Ledger.Accepted]
// or [Ledger.LeftNothing] follows, before the next message on that topic.
type Ledger struct {
	topics map[Key]*Topic
	// setBy has the last command that set each aspect of the panel, by the aspect's
	// bit. In one from an older state file, the Key is unknown and empty.
	setBy [aspectCount]Message

	// broker is how the broker was found on the present connection.
	broker Standing
	// stamp is the newest stamp that the agent has given, and changedAt is what that
	// was at the ledger's last change.
	stamp, changedAt Stamp
	revision         uint64

	// groups are the panel's groups, and replayedGroups those of them whose retained
	// commands it has had. Both leave out "all".
	groups, replayedGroups []string
	// groupsChanged is set if groups may have changed since Tidy.
	groupsChanged bool
	// reconfigured is set if a config has come since then, other than a group's replay.
	reconfigured bool
}

// Revision returns a number that rises whenever the ledger must be saved again.
func (l *Ledger) Revision() uint64 { return l.revision }

// Stamp returns the stamp that a broker must show to have all that the ledger knows of.
func (l *Ledger) Stamp() Stamp { return l.changedAt }

// LiveCame notes a live message.
func (l *Ledger) LiveCame(key Key) { l.step(key, LiveCame, 0) }

// Action is what a panel does with a replay.
type Action uint8

const (
	// Skip is for a command that the panel has had.
	Skip Action = iota
	// CarryOut is for a command that is news.
	CarryOut
	// PutBack is for a page that was taken as deleted because its replay was late. It
	// is carried out, but has had its result.
	PutBack
)

// ReplayCame notes a replay outside a round, and says what to do with it.
func (l *Ledger) ReplayCame(m Message, stamp Stamp) Action {
	l.stamp = max(l.stamp, stamp)
	outcome := l.step(m.Key, ReplayCame, m.Sum)
	switch {
	case outcome.Reappeared && m.Page != "": // Deleting any other command undoes nothing.
		return PutBack
	case outcome.News:
		return CarryOut
	default:
		return Skip
	}
}

// ProbeEnded notes that the broker retains m, or with a Sum of 0 nothing on that topic.
func (l *Ledger) ProbeEnded(m Message, stamp Stamp) {
	l.stamp = max(l.stamp, stamp)
	l.step(m.Key, ProbeEnded, m.Sum)
}

// Accepted notes that the panel carries out a command, which sets these aspects.
func (l *Ledger) Accepted(m Message, sets command.Aspect) {
	l.step(m.Key, Accepted, m.Sum)
	l.noteSetBy(m, sets)
	if sets&command.Settings != 0 {
		isGroupReplay := m.Group != "" && l.topics[m.Key].state == Confirmed
		l.reconfigured = l.reconfigured || !isGroupReplay
	}
}

// LeftNothing notes that a command has left nothing lasting on the panel. It may
// also follow Accepted, for a command that fails later.
func (l *Ledger) LeftNothing(m Message) { l.step(m.Key, LeftNothing, m.Sum) }

// ForgetContent lets the command that made the panel's content be replayed.
func (l *Ledger) ForgetContent() {
	content := l.setBy[bits.TrailingZeros8(uint8(command.Content))]
	if content.Sum == 0 {
		// The state file is from a release that did not note which command that was.
		maps.DeleteFunc(l.topics, func(key Key, _ *Topic) bool {
			return key.Command == topics.Frame || key.Command == topics.Draw
		})
		return
	}
	for key := range l.topics {
		candidate := Message{Key: key, Sum: content.Sum}
		if content.matches(candidate) {
			l.LeftNothing(candidate)
		}
	}
}

// matches reports whether other is the command m, which may be from an older
// state file and so lack its Key.
func (m Message) matches(other Message) bool {
	return m.Sum == other.Sum && (m.Key == other.Key || m.Key == Key{})
}

func (l *Ledger) noteSetBy(m Message, sets command.Aspect) {
	for bit := range l.setBy {
		if sets&(1<<bit) != 0 {
			l.setBy[bit] = m
		}
	}
}

// step applies an event to a topic, which it adds if need be.
func (l *Ledger) step(key Key, kind EventKind, sum Sum) Outcome {
	t := l.topics[key]
	if t == nil {
		t = &Topic{}
		l.add(key, t)
	}
	outcome := t.Step(Event{Kind: kind, Sum: sum, Broker: l.broker, Stamp: l.stamp})
	if outcome.Changed {
		l.noteChange()
	}
	return outcome
}

func (l *Ledger) noteChange() {
	l.revision++
	l.changedAt = l.stamp
}

func (l *Ledger) add(key Key, t *Topic) {
	if l.topics == nil {
		l.topics = map[Key]*Topic{}
	}
	l.topics[key] = t
}

// Tidy forgets what the ledger no longer needs. Call it after each batch of
// messages, and never within a round.
func (l *Ledger) Tidy() {
	if l.groupsChanged {
		l.forgetLeftGroups()
	}
	l.groupsChanged = false
	l.reconfigured = false
	if len(l.topics) > maxTopics {
		l.dropIdleTopics()
	}
}

// dropIdleTopics brings the ledger down to maxTopics if it can, starting with the
// topics that have been idle for longest.
func (l *Ledger) dropIdleTopics() {
	var idle []Key
	for key, t := range l.topics {
		if t.isIdle() {
			idle = append(idle, key)
		}
	}
	slices.SortFunc(idle, func(a, b Key) int {
		return cmp.Compare(l.topics[a].lastReplacedAt(), l.topics[b].lastReplacedAt())
	})
	excess := min(len(idle), len(l.topics)-maxTopics)
	for _, key := range idle[:excess] {
		delete(l.topics, key)
	}
}

// SetGroups says which groups the panel is in, beside "all". The ledger keeps the slice.
func (l *Ledger) SetGroups(groups []string) {
	l.groups = groups
	l.groupsChanged = true
}

// listensTo reports whether the panel gets the commands of a group, or with "" its own.
func (l *Ledger) listensTo(group string) bool {
	return group == "" || group == topics.AllPanels || slices.Contains(l.groups, group)
}

// forgetLeftGroups forgets the groups that the panel has left, so that joining one
// again brings its retained commands back.
//
// A group's config is the exception. Groups whose configs send their members on to
// each other would do so for ever, so a config is forgotten only once the panel has
// been told to move by other means.
func (l *Ledger) forgetLeftGroups() {
	for key := range l.topics {
		switch {
		case l.listensTo(key.Group):
		case key.Command == topics.Configure && !l.reconfigured:
			l.step(key, Reconnected, 0)
		default:
			delete(l.topics, key)
		}
	}
	// The slice may be shared with the panel's settings or with a saved state.
	stillIn := slices.Clone(l.replayedGroups)
	l.replayedGroups = slices.DeleteFunc(stillIn, func(group string) bool { return !l.listensTo(group) })
}

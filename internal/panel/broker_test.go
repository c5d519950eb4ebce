package panel_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

// habits are the ways in which a broker departs from the standard.
type habits struct {
	// late makes some replays come after the agent has stopped waiting for them.
	late bool
	// flagsLive sets the retain flag on live messages, and plainReplays leaves it off replays.
	flagsLive, plainReplays bool
	// keepsAll keeps the last message of every topic, replays each several times,
	// sends them all again after the login, and sends a client no live copy of its own.
	keepsAll bool
}

var (
	ioBroker         = habits{keepsAll: true, flagsLive: true}
	ioBrokerNoRetain = habits{keepsAll: true, plainReplays: true}
)

// brokerStore is what a broker keeps. Its topics are such as "text", "hall:light" or "page/power".
type brokerStore struct {
	retained map[string]string
	// mark is that of the agent's info, or nil if the broker has none.
	mark *retained.Mark
}

func (s brokerStore) clone() brokerStore { return brokerStore{maps.Clone(s.retained), s.mark} }

// server is one broker: what it has in memory, and what on its disk.
type server struct {
	brokerStore
	onDisk brokerStore
}

func newServer() *server {
	empty := brokerStore{retained: map[string]string{}}
	return &server{brokerStore: empty, onDisk: empty.clone()}
}

// broker stands for a broker and the agent's connection to it, in front of one
// panel. It drives a real session as package agent does.
type broker struct {
	*fixture
	*server
	// standby is the other of two brokers, or nil.
	standby *server
	habits  habits
	// random is needed only by a broker that is late.
	random *rand.Rand
	// cutBeforeProbe breaks the connection just after the next live message.
	cutBeforeProbe bool

	session *retained.Session
	away    bool
	groups  []string
	rounds  int
	// lateTopics were replayed after the last round, in this order.
	lateTopics []string
}

func newBroker(f *fixture) *broker {
	b := &broker{fixture: f, server: newServer(), away: true}
	b.session = b.newSession()
	return b
}

// newSession returns the session of an agent that has just started.
func (b *broker) newSession() *retained.Session {
	return retained.NewSession(b.SavedStamp(), b.standby != nil)
}

func (b *broker) restartAgent() {
	b.away = true
	b.restart()
	b.session = b.newSession()
}

func (b *broker) addSecondBroker() {
	b.standby = newServer()
	b.session = b.newSession()
}

func (b *broker) failOver() {
	b.away = true
	b.server, b.standby = b.standby, b.server
}

func (b *broker) save() { b.onDisk = b.clone() }

func (b *broker) goBackToSave() {
	b.away = true
	b.brokerStore = b.onDisk.clone()
}

func (b *broker) loseStore() {
	b.away = true
	b.server = newServer()
}

func message(topic, payload string) intake.Message {
	group, rest, grouped := strings.Cut(topic, ":")
	if !grouped {
		group, rest = "", topic
	}
	name, page, _ := strings.Cut(rest, "/")
	return intake.Message{Group: group, Command: topics.Command(name), Page: page, Payload: []byte(payload)}
}

// transmit sends the agent a message, if it is subscribed to the topic.
func (b *broker) transmit(topic, payload string, flagged bool) {
	m := message(topic, payload)
	subscribed := m.Group == "" || m.Group == "all" || slices.Contains(b.groups, m.Group)
	if b.away || !subscribed {
		return
	}
	to := topics.Address{Group: m.Group, Command: m.Command, Page: m.Page}
	receipt := b.session.Receive(time.Now(), to, m.Payload, flagged)
	m.Replay = receipt.Kind == retained.Replay
	m.Stamp = receipt.Stamp
	if receipt.Kind != retained.Duplicate {
		b.Deliver(m)
	}
}

func (b *broker) replayTopic(topic string) {
	if payload := b.retained[topic]; payload != "" {
		b.transmit(topic, payload, !b.habits.plainReplays)
	}
}

// replayAll replays in any order, and returns the topics whose replays are still to come.
func (b *broker) replayAll() (late []string) {
	all := slices.Sorted(maps.Keys(b.retained))
	if b.habits.late {
		b.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		cut := b.random.IntN(len(all) + 1)
		all, late = all[:cut], all[cut:]
	}
	if b.habits.keepsAll {
		all = slices.Repeat(all, 3)
	}
	for _, i := range rand.Perm(len(all)) {
		b.replayTopic(all[i])
	}
	return late
}

func (b *broker) retain(topic, payload string) {
	b.retained[topic] = payload
	b.publish(topic, payload)
}

func (b *broker) publish(topic, payload string) {
	if b.habits.keepsAll {
		b.retained[topic] = payload
	}
	b.transmit(topic, payload, b.habits.flagsLive)
	if b.cutBeforeProbe {
		b.away = true
	}
	if !b.away {
		b.probe()
	}
	b.followGroups()
}

func (b *broker) probe() {
	probe := b.session.BeginProbe(time.Now(), true)
	var late []string
	if probe.NeedsBroker() {
		late = b.replayAll()
	}
	answers, stamp := b.session.EndProbe(time.Now(), probe)
	for _, answer := range answers {
		to := answer.To
		b.Deliver(intake.Message{Group: to.Group, Command: to.Command, Page: to.Page, Probed: true, Retains: answer.Sum, Stamp: stamp})
	}
	b.finishReplays(late)
}

// finishReplays sends the late replays, and takes the agent's new stamp.
func (b *broker) finishReplays(late []string) {
	for _, topic := range late {
		b.replayTopic(topic)
	}
	if mark, due := b.session.TakeMark(); due {
		b.mark = &mark
	}
}

// login does all that comes before the first round.
func (b *broker) login() {
	b.away = false
	b.rounds = 0
	b.session.Connect(time.Now())
	b.replayMark()
	b.holdTrial(retained.FlagTrial)
	if b.session.NeedsKeepTrial() {
		b.holdTrial(retained.KeepTrial)
	}
}

func (b *broker) replayMark() {
	if b.mark != nil {
		b.session.ReceiveMark(time.Now(), *b.mark, !b.habits.plainReplays)
	}
}

func (b *broker) holdTrial(kind retained.TrialKind) {
	mark := b.session.BeginTrial(time.Now(), kind, fmt.Sprint(rand.Uint64()))
	if kind == retained.FlagTrial || b.habits.keepsAll {
		b.mark = &mark
	}
	if !b.habits.keepsAll {
		b.session.ReceiveMark(time.Now(), mark, b.habits.flagsLive)
	}
	for range 3 {
		b.replayMark()
	}
}

func (b *broker) connect() {
	b.login()
	b.round()
	if b.habits.keepsAll {
		time.Sleep(3 * time.Second)
		for topic := range b.retained {
			b.replayTopic(topic)
		}
		time.Sleep(settle)
	}
}

// connectAndBreak loses a new connection before its first round has ended.
func (b *broker) connectAndBreak() {
	b.login()
	b.beginRound()
	b.away = true
	b.AbortRound()
	time.Sleep(settle)
}

func (b *broker) beginRound() {
	b.rounds++
	if b.rounds > 200 {
		b.t.Fatal("the panel keeps changing its groups")
	}
	groups := b.Snapshot().Info.Groups
	for _, group := range b.groups {
		if !slices.Contains(groups, group) {
			b.session.ForgetGroup(group)
		}
	}
	b.groups = groups
	b.BeginRound()
	b.session.BeginRound()
	b.lateTopics = b.replayAll()
}

func (b *broker) round() {
	b.beginRound()
	b.EndRound(b.session.EndRound(time.Now(), append([]string{"all"}, b.groups...)))
	time.Sleep(settle)
	b.finishReplays(b.lateTopics)
	b.followGroups()
}

func (b *broker) followGroups() {
	time.Sleep(settle)
	if !b.away && !slices.Equal(b.groups, b.Snapshot().Info.Groups) {
		b.round()
	}
}

func (b *broker) summary() string {
	s := b.Snapshot()
	return fmt.Sprint(s.State.State, " ", s.State.Brightness, " ", s.State.Effect, " ", s.State.Text, " ", s.Pages.Pages)
}

// answeredIDs lists the ids of the results since the last call, in their order.
func (b *broker) answeredIDs() []string {
	var ids []string
	for _, result := range b.results() {
		if result.ID != "" {
			ids = append(ids, result.ID)
		}
	}
	return ids
}

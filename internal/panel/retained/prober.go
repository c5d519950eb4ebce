package retained

import (
	"maps"
	"slices"
	"time"

	"ledagent/topics"
)

const (
	// ProbeDelay is how long a topic must be quiet before it is probed.
	ProbeDelay = 300 * time.Millisecond
	// delayPerByte is added for each byte that the probe would bring again, so that
	// it does not take up a slow link which is in use.
	delayPerByte = time.Second / 20_000

	// A topic that has had more than streamLength live messages without a pause is a
	// stream. It is looked at only once in streamDelay, so that it seldom wakes the agent.
	streamLength = 10
	streamDelay  = 2 * time.Second

	// heavyBytes is more than is worth fetching again for the sake of another topic.
	heavyBytes = 32 << 10
)

// onceOnly lists the commands that are never probed on their exact topic, because
// some brokers would then deliver a live one twice.
var onceOnly = []topics.Command{topics.Notify, topics.Pages, topics.Scan, topics.Identify}

// Filter names one of the three wildcard filters that the agent has for each
// group, and for its own panels.
type Filter struct {
	// Group is empty for the agent's own panels.
	Group string
	// Command is [topics.Light], [topics.Page], or "+" for all the others.
	Command topics.Command
}

func filterOf(to topics.Address) Filter {
	switch {
	case to.Command == topics.Light:
		return Filter{Group: to.Group, Command: topics.Light}
	case to.Page != "":
		return Filter{Group: to.Group, Command: topics.Page}
	default:
		return Filter{Group: to.Group, Command: "+"}
	}
}

// Probe is a question to the broker. The agent subscribes to Filters and Exact,
// waits for the replays, and unsubscribes from Exact.
//
// A probe uses the filters that the agent has anyway, because some brokers send a
// live message twice while two filters match it. It takes the exact topic only in
// place of a filter that would bring too much else.
type Probe struct {
	Filters []Filter
	Exact   []topics.Address

	// asked has the topics in question, each with its count of live messages so far.
	asked map[topics.Address]int
}

// NeedsBroker reports whether there is anything to subscribe to. If not, the probe can end at once.
func (p *Probe) NeedsBroker() bool { return len(p.Filters)+len(p.Exact) > 0 }

// Answer says what the broker retains on a topic. Sum is 0 for nothing.
type Answer struct {
	To  topics.Address
	Sum Sum
}

// prober has the topics of one connection that retain a message, or have had a
// live one since they were last probed.
type prober map[topics.Address]*probedTopic

type probedTopic struct {
	// liveCount counts the live messages since the last probe. The others describe the last of them.
	liveCount int
	liveAt    time.Time
	liveSize  int
	// liveSum is known only if the broker's flag is not reliable.
	liveSum Sum

	// retained and retainedSize describe the last replay, or are 0 if a probe found none.
	retained     Sum
	retainedSize int
	// replayed is set if a replay has come since the last live message.
	replayed bool
}

// size is the most bytes that a replay of the topic is expected to have.
func (t *probedTopic) size() int { return max(t.retainedSize, t.liveSize) }

// timeLeft returns how long to wait before looking at the topic again, or 0 if it is due.
func (t *probedTopic) timeLeft(now time.Time) time.Duration {
	left := t.liveAt.Add(ProbeDelay + time.Duration(t.size())*delayPerByte).Sub(now)
	switch {
	case left <= 0:
		return 0
	case t.liveCount > streamLength:
		return max(left, streamDelay)
	default:
		return left
	}
}

func (p prober) topic(to topics.Address) *probedTopic {
	t := p[to]
	if t == nil {
		t = &probedTopic{}
		p[to] = t
	}
	return t
}

// liveCame notes a live message, and reports whether it is the first since the topic was probed.
func (p prober) liveCame(m arrival, size int) (first bool) {
	t := p.topic(m.to)
	t.liveCount++
	t.liveAt = m.at
	t.liveSize = size
	t.liveSum = m.sum
	t.replayed = false
	return t.liveCount == 1
}

// replayCame notes a replay, and reports whether it differs from the topic's last.
func (p prober) replayCame(m arrival, size int) (changed bool) {
	t := p.topic(m.to)
	changed = t.retained != m.sum
	t.retained = m.sum
	t.retainedSize = size
	t.replayed = true
	return changed
}

// nextWait returns the time until a topic may be due. ok is false if none is waiting.
func (p prober) nextWait(now time.Time) (wait time.Duration, ok bool) {
	for _, t := range p {
		if t.liveCount == 0 {
			continue
		}
		if left := t.timeLeft(now); !ok || left < wait {
			wait = left
		}
		ok = true
	}
	return wait, ok
}

// begin returns a probe of the topics that are due, or with all of every one that is waiting.
//
// A broker whose flag is not reliable is never asked. Its replays could be taken for
// commands, each of which would cause the next probe.
func (p prober) begin(now time.Time, all bool, habits Habits) *Probe {
	bytesByFilter := map[Filter]int{}
	for to, t := range p {
		bytesByFilter[filterOf(to)] += t.size()
	}

	probe := &Probe{asked: map[topics.Address]int{}}
	for to, t := range p {
		if t.liveCount == 0 || !all && t.timeLeft(now) > 0 {
			continue
		}
		filter := filterOf(to)
		heavy := bytesByFilter[filter]-t.size() > heavyBytes
		switch {
		case habits.KeepsAll:
			// There is no need to ask: it keeps the last message.
		case habits.Flag != FlagReliable, heavy && slices.Contains(onceOnly, to.Command):
			p.settle(to)
			continue
		case heavy:
			probe.Exact = append(probe.Exact, to)
		case !slices.Contains(probe.Filters, filter):
			probe.Filters = append(probe.Filters, filter)
		}
		probe.asked[to] = t.liveCount
	}
	return probe
}

// end returns the answers of a probe, and whether any is about a topic on which
// messages are retained. A topic that has had a live message meanwhile gets no
// answer, since the broker may have answered before that. It is probed again.
func (p prober) end(probe *Probe, habits Habits) (answers []Answer, anyRetained bool) {
	for to, liveCount := range probe.asked {
		t := p[to]
		if t == nil || t.liveCount != liveCount {
			continue
		}
		before := t.retained
		if habits.KeepsAll {
			t.retained = t.liveSum
		} else if !t.replayed {
			t.retained = 0
			t.retainedSize = 0
		}
		anyRetained = anyRetained || before != 0 || t.retained != 0
		answers = append(answers, Answer{To: to, Sum: t.retained})
		p.settle(to)
	}
	return answers, anyRetained
}

// abandon gives up the topics of a probe that failed, so that it is not tried again and again.
func (p prober) abandon(probe *Probe) {
	for to, liveCount := range probe.asked {
		if t := p[to]; t != nil && t.liveCount == liveCount {
			p.settle(to)
		}
	}
}

// settle ends a topic's wait for a probe.
func (p prober) settle(to topics.Address) {
	t := p[to]
	t.liveCount = 0
	t.liveSize = 0
	if t.retained == 0 {
		delete(p, to)
	}
}

// forgetGroup is for a group that the agent no longer subscribes to. A probe would subscribe again.
func (p prober) forgetGroup(group string) {
	maps.DeleteFunc(p, func(to topics.Address, _ *probedTopic) bool { return to.Group == group })
}

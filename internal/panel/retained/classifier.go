package retained

import (
	"maps"
	"time"

	"ledagent/topics"
)

const (
	// lateLimit is how long after a subscription a replay can still come.
	lateLimit = 10 * time.Second

	// Unasked, ioBroker sends each client the last message of every topic once more. It
	// lists the topics two seconds after the login, and sends a hundred a second.
	resendListedBy = 2100 * time.Millisecond
	resendOverBy   = time.Minute

	// maxClassified bounds the topics that a classifier remembers.
	maxClassified = 4096
)

// Kind is what a message from the broker is.
type Kind uint8

const (
	// Live is a message that was published just now.
	Live Kind = iota
	// Replay is a message that the broker had kept.
	Replay
	// Duplicate is a replay that the present round has brought already.
	Duplicate
)

// classifier tells replays from live messages on one connection. If the retain flag
// is reliable, it goes by that. Otherwise a message is a replay only if the broker
// has a reason to send one now, and could have kept that payload. In doubt it is live.
type classifier struct {
	connectedAt time.Time
	topics      map[topics.Address]*heardTopic

	// subscriptions counts the rounds and probes that are under way, and
	// subscribedAt is when the last one ended.
	subscriptions int
	subscribedAt  time.Time
	// round numbers the rounds from 1, and inRound is set during one.
	round   int
	inRound bool
	// fetched has the groups whose retained commands have all come, and "" for the panels' own.
	fetched map[string]bool

	// sawFlaggedLive is set once a flagged message has come that cannot be a replay,
	// from a broker that passed the trial.
	sawFlaggedLive bool
}

// heardTopic is what has come on one topic.
type heardTopic struct {
	// keepable has the payloads that the broker may be keeping.
	keepable sumList
	// replayed is the last replay, and replayedIn is the round that brought it.
	replayed   Sum
	replayedIn int
	// resendDue is set while ioBroker may still send the topic's last message unasked.
	resendDue bool
}

func newClassifier(now time.Time) classifier {
	return classifier{connectedAt: now, subscribedAt: now, topics: map[topics.Address]*heardTopic{}, fetched: map[string]bool{}}
}

// arrival is a message that is to be classified.
type arrival struct {
	at      time.Time
	to      topics.Address
	sum     Sum
	flagged bool
}

// classify says what a message is, and remembers it.
func (c *classifier) classify(m arrival, habits Habits) Kind {
	t, known := c.topics[m.to]
	if !known {
		t = c.add(m)
	}

	replaysAreFlagged := habits.Flag != FlagOffReplays
	var isReplay bool
	switch {
	case habits.Flag == FlagReliable:
		isReplay = m.flagged
		if m.flagged && c.isTooLate(m) && m.sum != t.replayed {
			c.sawFlaggedLive = true
			isReplay = false
		}
	case m.flagged != replaysAreFlagged:
		isReplay = false
	case c.inRound:
		firstFetch := !known && !c.fetched[m.to.Group]
		isReplay = firstFetch || t.keepable.contains(m.sum)
	case habits.KeepsAll && t.isResend(m, c.connectedAt):
		isReplay = true
		t.resendDue = false
	}

	if habits.KeepsAll {
		t.keepable.clear()
	}
	t.keepable.add(m.sum, maxLive)
	if !isReplay {
		return Live
	}
	if c.inRound && t.replayedIn == c.round && t.replayed == m.sum {
		return Duplicate // ioBroker replays every topic once for each filter.
	}
	t.replayed = m.sum
	t.replayedIn = c.round
	return Replay
}

// add returns a new topic for a message, and keeps it if there is room.
func (c *classifier) add(m arrival) *heardTopic {
	inFirstRound := c.inRound && c.round == 1
	t := &heardTopic{resendDue: inFirstRound || m.at.Sub(c.connectedAt) < resendListedBy}
	if len(c.topics) < maxClassified {
		c.topics[m.to] = t
	}
	return t
}

// isTooLate reports whether no subscription can have caused the message.
func (c *classifier) isTooLate(m arrival) bool {
	return c.subscriptions == 0 && m.at.Sub(c.subscribedAt) > lateLimit
}

// isResend reports whether the message may be the one that ioBroker sends unasked.
func (t *heardTopic) isResend(m arrival, connectedAt time.Time) bool {
	return t.resendDue && t.keepable.contains(m.sum) && m.at.Sub(connectedAt) < resendOverBy
}

func (c *classifier) beginSubscription() { c.subscriptions++ }

func (c *classifier) endSubscription(now time.Time) {
	c.subscriptions--
	c.subscribedAt = now
}

func (c *classifier) beginRound() {
	c.beginSubscription()
	c.round++
	c.inRound = true
}

// endRound is given the groups that the round subscribed to.
func (c *classifier) endRound(now time.Time, groups []string) {
	c.endSubscription(now)
	c.inRound = false
	c.fetched[""] = true
	for _, group := range groups {
		c.fetched[group] = true
	}
}

// forgetGroup is for a group that the agent no longer subscribes to.
func (c *classifier) forgetGroup(group string) {
	delete(c.fetched, group)
	maps.DeleteFunc(c.topics, func(to topics.Address, _ *heardTopic) bool { return to.Group == group })
}

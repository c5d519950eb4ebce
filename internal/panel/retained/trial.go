package retained

import "time"

// FlagUse is how a broker uses the retain flag on the messages that it sends.
type FlagUse uint8

const (
	// FlagReliable means that it flags replays and nothing else, as MQTT 3.1.1 demands.
	FlagReliable FlagUse = iota
	// FlagOnLive means that it flags replays, and may flag live messages too.
	FlagOnLive
	// FlagOffReplays means that it does not flag replays.
	FlagOffReplays
	// FlagUnknown means that it sent the agent none of its own messages. That is
	// treated like FlagOnLive.
	FlagUnknown
)

// Habits is what the agent has learned of a broker.
type Habits struct {
	Flag FlagUse
	// KeepsAll is set if the broker replays the last message of every topic, retained
	// or not, as ioBroker does. It is tried only where the flag is not reliable.
	KeepsAll bool
}

// TrialKind is what a trial finds out.
type TrialKind uint8

const (
	// FlagTrial is a retained message. It finds [Habits.Flag].
	FlagTrial TrialKind = iota
	// KeepTrial is a message that is not retained. It finds [Habits.KeepsAll].
	KeepTrial
)

// conclusiveCopies is how many copies of one kind end a trial that gets none of the other.
const conclusiveCopies = 3

// trial counts the copies that come back of one message. The agent publishes it on
// a topic that it listens to, and then subscribes there again, several times.
//
// At most one copy is live. A broker that follows the standard sends that one
// plain, and all the others flagged. ioBroker sends a client no live copy of its
// own message, and its replays are either all flagged or all plain.
//
// Copies are counted for as long as the connection lasts, so that one which
// comes late still corrects the verdict.
type trial struct {
	// id is in the message. It is empty until the trial has begun.
	id      string
	beganAt time.Time

	flagged, plain int
	// took is the time until the copies were conclusive, or 0 before that.
	took time.Duration
}

func (t *trial) count(now time.Time, flagged bool) {
	wasConclusive := t.isConclusive()
	if flagged {
		t.flagged++
	} else {
		t.plain++
	}
	if t.isConclusive() && !wasConclusive {
		t.took = now.Sub(t.beganAt)
	}
}

// provesReliable reports whether there was a plain copy, and a flagged replay. One
// flagged copy is not enough, since that could be the live one.
func (t *trial) provesReliable() bool { return t.plain >= 1 && t.flagged >= 2 }

func (t *trial) isConclusive() bool {
	return t.provesReliable() || t.plain >= conclusiveCopies || t.flagged >= conclusiveCopies
}

// wasReplayed reports whether there are more copies than the live one.
func (t *trial) wasReplayed() bool { return t.flagged+t.plain >= 2 }

// flagUse is the verdict of a FlagTrial.
func (t *trial) flagUse() FlagUse {
	switch {
	case t.id == "" || t.provesReliable():
		return FlagReliable
	case t.plain >= 2:
		return FlagOffReplays
	case t.plain == 1:
		return FlagReliable // The replays are late, or the broker sends none.
	case t.flagged > 0:
		return FlagOnLive
	default:
		return FlagUnknown
	}
}

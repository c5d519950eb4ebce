package retained

import (
	"time"

	"ledagent/topics"
)

const (
	// MinSilence is the least time without a replay that ends a round or a probe. MQTT
	// does not mark the end, and some brokers replay after their later acknowledgements.
	MinSilence = 200 * time.Millisecond
	// A trial that took more than promptTrial shows a broker that is late. The silence
	// is then longer by as much, up to maxSilence.
	promptTrial = 100 * time.Millisecond
	maxSilence  = 2 * time.Second
)

// Session is what an agent knows of its broker. On each connection the agent:
//
//  1. calls [Session.Connect], and subscribes to its own info;
//  2. waits a little while [Session.AwaitsStamp];
//  3. holds a [FlagTrial], and a [KeepTrial] if [Session.NeedsKeepTrial];
//  4. subscribes to the commands, between [Session.BeginRound] and [Session.EndRound];
//  5. from then on, probes when [Session.NextProbe] says, and publishes each [Session.TakeMark].
//
// All the while it passes its info to [Session.ReceiveMark], and commands to [Session.Receive].
type Session struct {
	stamps stamper

	// The rest is about the present connection.
	trials     [2]trial // by TrialKind
	classifier classifier
	prober     prober
	// established is set once the first round has ended, and standing is valid from then on.
	established bool
	standing    Standing
	replayCount int
}

// NewSession is given the highest [Ledger.Stamp] of the agent's panels, and
// whether the agent has more than one broker to choose from.
func NewSession(stamp Stamp, severalBrokers bool) *Session {
	s := &Session{stamps: stamper{own: stamp, severalBrokers: severalBrokers}}
	s.Connect(time.Time{})
	return s
}

// Connect starts a new connection, and forgets all of the last but the agent's stamp.
func (s *Session) Connect(now time.Time) {
	*s = Session{
		stamps:     stamper{own: s.stamps.own, severalBrokers: s.stamps.severalBrokers},
		classifier: newClassifier(now),
		prober:     prober{},
	}
}

// AwaitsStamp reports whether the broker should have a stamp, and has not shown it yet.
func (s *Session) AwaitsStamp() bool { return s.stamps.own != NoStamp && !s.stamps.answered }

// ReceiveMark takes the mark of a message on the agent's info topic.
func (s *Session) ReceiveMark(now time.Time, mark Mark, flagged bool) {
	for kind := range s.trials {
		if t := &s.trials[kind]; t.id != "" && t.id == mark.Trial {
			t.count(now, flagged)
			return
		}
	}
	if !s.established {
		s.stamps.found = mark.Stamp
		s.stamps.answered = true
	}
}

// BeginTrial returns the mark to publish for a trial. id must never have been used
// before. The mark keeps the stamp that the broker had, since the broker is still as
// far behind if the connection breaks before the first round has ended.
func (s *Session) BeginTrial(now time.Time, kind TrialKind, id string) Mark {
	s.trials[kind] = trial{id: id, beganAt: now}
	return Mark{Stamp: s.stamps.found, Trial: id}
}

// TrialIsConclusive reports whether enough copies of a trial have come back.
func (s *Session) TrialIsConclusive(kind TrialKind) bool { return s.trials[kind].isConclusive() }

// NeedsKeepTrial reports whether the broker replays, but cannot be probed.
func (s *Session) NeedsKeepTrial() bool {
	flag := s.Habits().Flag
	return flag == FlagOnLive || flag == FlagOffReplays
}

// Habits returns what is known of the broker so far.
func (s *Session) Habits() Habits {
	flag := s.trials[FlagTrial].flagUse()
	if flag == FlagReliable && s.classifier.sawFlaggedLive {
		flag = FlagOnLive
	}
	return Habits{Flag: flag, KeepsAll: flag != FlagReliable && s.trials[KeepTrial].wasReplayed()}
}

// Silence returns how long no replay must come before a round or a probe may end.
func (s *Session) Silence() time.Duration {
	took := s.trials[FlagTrial].took
	if took <= promptTrial {
		return MinSilence
	}
	return min(MinSilence+took, maxSilence)
}

// ReplayCount counts the replays of this connection, so that the agent can tell a silence.
func (s *Session) ReplayCount() int { return s.replayCount }

// Receipt is what the session makes of a command.
type Receipt struct {
	Kind Kind
	// Stamp goes to the ledgers with a replay.
	Stamp Stamp
	// WaitsForProbe is set if the topic has begun to wait, which changes [Session.NextProbe].
	WaitsForProbe bool
	// MarkDue is set if the message has raised the stamp.
	MarkDue bool
}

// Receive takes a message on a command topic, with its retain flag.
func (s *Session) Receive(now time.Time, to topics.Address, payload []byte, flagged bool) Receipt {
	m := arrival{at: now, to: to, flagged: flagged}
	habits := s.Habits()
	kind := Live
	// A plain message from a reliable broker is live whatever it holds. That is the
	// path of a frame, which is spared the checksum.
	if flagged || habits.Flag != FlagReliable {
		m.sum = SumOf(payload)
		kind = s.classifier.classify(m, habits)
	}
	if kind == Live {
		first := s.prober.liveCame(m, len(payload))
		return Receipt{Kind: Live, WaitsForProbe: first}
	}

	s.replayCount++
	changed := s.prober.replayCame(m, len(payload))
	// During the first round only EndRound raises the stamp, so that a round which
	// fails leaves the broker's stamp alone.
	advance := changed && s.established
	if advance {
		s.stamps.advance(now)
	}
	return Receipt{Kind: kind, Stamp: s.stamps.own, MarkDue: advance}
}

// BeginRound is called before the agent subscribes for a round.
func (s *Session) BeginRound() { s.classifier.beginRound() }

// EndRound is called once a round has fallen silent, with the groups that it
// subscribed to. A round that fails needs no call, since it ends the connection.
func (s *Session) EndRound(now time.Time, groups []string) Round {
	s.classifier.endRound(now, groups)
	reconnect := !s.established
	if reconnect {
		s.standing = s.stamps.standing()
		s.established = true
	}
	s.stamps.advance(now)
	return Round{Reconnect: reconnect, Broker: s.standing, Stamp: s.stamps.own}
}

// ForgetGroup is called when the agent unsubscribes from a group.
func (s *Session) ForgetGroup(group string) {
	s.classifier.forgetGroup(group)
	s.prober.forgetGroup(group)
}

// NextProbe returns the time until a probe may be due. ok is false if no topic waits for one.
func (s *Session) NextProbe(now time.Time) (wait time.Duration, ok bool) {
	return s.prober.nextWait(now)
}

// BeginProbe returns a probe of the topics that are due, or with all of every one
// that waits. [Session.EndProbe] or [Session.AbandonProbe] must follow.
func (s *Session) BeginProbe(now time.Time, all bool) *Probe {
	probe := s.prober.begin(now, all, s.Habits())
	if probe.NeedsBroker() {
		s.classifier.beginSubscription()
	}
	return probe
}

// EndProbe is called once a probe has fallen silent. The answers and the stamp go to
// the ledgers, and must reach them before any later live message.
func (s *Session) EndProbe(now time.Time, probe *Probe) ([]Answer, Stamp) {
	if probe.NeedsBroker() {
		s.classifier.endSubscription(now)
	}
	answers, anyRetained := s.prober.end(probe, s.Habits())
	if anyRetained {
		s.stamps.advance(now)
	}
	return answers, s.stamps.own
}

// AbandonProbe is called for a probe that failed.
func (s *Session) AbandonProbe(now time.Time, probe *Probe) {
	if probe.NeedsBroker() {
		s.classifier.endSubscription(now)
	}
	s.prober.abandon(probe)
}

// ResendMark makes the mark due even if it has not changed.
func (s *Session) ResendMark() { s.stamps.due = s.established }

// TakeMark returns the agent's mark, and whether that has changed since the last call.
// If so, the agent must retain it on the broker. None is due before the first round has ended.
func (s *Session) TakeMark() (mark Mark, due bool) {
	due = s.stamps.due
	s.stamps.due = false
	return Mark{Stamp: s.stamps.own}, due
}

package retained

import (
	"strings"
	"testing"
	"time"

	"ledagent/topics"
)

const flagged, plain = true, false

// testSession is a session with a clock.
type testSession struct {
	*Session
	now time.Time
}

// connected returns a session whose trials have had these copies, and whose first round is under way.
func connected(flagTrial, keepTrial []bool) *testSession {
	s := &testSession{Session: NewSession(NoStamp, false), now: time.Unix(1000, 0)}
	s.Connect(s.now)
	s.trial(FlagTrial, "one", flagTrial)
	s.trial(KeepTrial, "two", keepTrial)
	s.BeginRound()
	return s
}

func (s *testSession) trial(kind TrialKind, id string, copies []bool) {
	mark := s.BeginTrial(s.now, kind, id)
	for _, flag := range copies {
		s.ReceiveMark(s.now, mark, flag)
	}
}

func onStandardBroker() *testSession { return connected([]bool{plain, flagged, flagged}, nil) }
func onFlaggingBroker() *testSession { return connected([]bool{flagged, flagged, flagged}, nil) }
func onPlainBroker() *testSession    { return connected([]bool{plain, plain, plain}, []bool{plain}) }
func onIOBroker() *testSession {
	return connected([]bool{flagged, flagged, flagged}, []bool{flagged, flagged})
}

func (s *testSession) wait(d time.Duration) { s.now = s.now.Add(d) }

func (s *testSession) online() *testSession {
	s.EndRound(s.now, []string{topics.AllPanels})
	s.TakeMark()
	return s
}

func address(line string) topics.Address {
	key := message(line).Key
	return topics.Address{Group: key.Group, Command: key.Command, Page: key.Page}
}

func (s *testSession) receive(line string, flag bool) Kind {
	_, payload, _ := strings.Cut(line, " ")
	return s.Receive(s.now, address(line), []byte(payload), flag).Kind
}

func (s *testSession) markIsDue() bool {
	_, due := s.TakeMark()
	return due
}

func TestTrials(t *testing.T) {
	for name, c := range map[string]struct {
		flagTrial, keepTrial []bool
		want                 Habits
		conclusive           bool
	}{
		"the standard":            {flagTrial: []bool{plain, flagged, flagged}, conclusive: true},
		"the live copy is late":   {flagTrial: []bool{flagged, flagged, flagged, plain}, conclusive: true},
		"the replays are late":    {flagTrial: []bool{plain}},
		"a bridge doubles it":     {flagTrial: []bool{plain, plain, flagged, flagged}, conclusive: true},
		"everything flagged":      {[]bool{flagged, flagged, flagged}, []bool{flagged}, Habits{Flag: FlagOnLive}, true},
		"nothing flagged":         {[]bool{plain, plain, plain}, []bool{plain}, Habits{Flag: FlagOffReplays}, true},
		"the wrong way round":     {[]bool{flagged, plain, plain, plain}, nil, Habits{Flag: FlagOffReplays}, true},
		"ioBroker":                {[]bool{flagged, flagged, flagged}, []bool{flagged, flagged}, Habits{FlagOnLive, true}, true},
		"ioBroker with no retain": {[]bool{plain, plain, plain}, []bool{plain, plain}, Habits{FlagOffReplays, true}, true},
		"nothing comes back":      {want: Habits{Flag: FlagUnknown}},
	} {
		t.Run(name, func(t *testing.T) {
			s := connected(c.flagTrial, c.keepTrial)
			equal(t, s.Habits(), c.want)
			equal(t, s.TrialIsConclusive(FlagTrial), c.conclusive)
		})
	}
}

func TestALateBrokerGetsALongerSilence(t *testing.T) {
	for late, want := range map[time.Duration]time.Duration{
		50 * time.Millisecond: MinSilence, 300 * time.Millisecond: 500 * time.Millisecond, time.Minute: maxSilence,
	} {
		s := connected(nil, nil)
		s.wait(late)
		for _, flag := range []bool{plain, flagged, flagged} {
			s.ReceiveMark(s.now, Mark{Trial: "one"}, flag)
		}
		equal(t, s.Silence(), want)
	}
}

func TestStandings(t *testing.T) {
	for name, c := range map[string]struct {
		own     Stamp
		found   []Stamp
		several bool
		want    Standing
	}{
		"the first visit":      {},
		"up to date":           {own: 50, found: []Stamp{50}, want: Standing{Stamp: 50}},
		"ahead of the state":   {own: 50, found: []Stamp{60}, want: Standing{Stamp: 60}},
		"after an upgrade":     {own: Unstamped, found: []Stamp{Unstamped}, want: Standing{Stamp: Unstamped}},
		"an older save":        {own: 50, found: []Stamp{49}, want: Standing{Stamp: 49, Behind: true}},
		"emptied":              {own: 50, want: Standing{Behind: true}},
		"perhaps another":      {own: 50, several: true, want: Standing{Stamp: Unstamped, Behind: true}},
		"an impossible number": {own: 50, found: []Stamp{1<<64 - 1}, want: Standing{Stamp: 1<<64 - 1}},
	} {
		t.Run(name, func(t *testing.T) {
			s := NewSession(c.own, c.several)
			for _, stamp := range c.found {
				s.ReceiveMark(time.Time{}, Mark{Stamp: stamp}, flagged)
			}
			equal(t, s.AwaitsStamp(), c.own != NoStamp && c.found == nil)
			s.BeginRound()
			round := s.EndRound(time.Time{}, nil) // The board's clock is not set.
			equal(t, round.Broker, c.want)
			equal(t, round.Stamp > max(c.own, Unstamped), true)
		})
	}
}

func TestABrokerKeepsItsStampUntilTheFirstRoundHasEnded(t *testing.T) {
	s := &testSession{Session: NewSession(50, false), now: time.Unix(1000, 0)}
	s.ReceiveMark(s.now, Mark{Stamp: 40}, flagged)
	equal(t, s.BeginTrial(s.now, FlagTrial, "one"), Mark{Stamp: 40, Trial: "one"})
	s.BeginRound()
	s.receive("text A", flagged)
	s.ResendMark()
	equal(t, s.markIsDue(), false)

	s.Connect(s.now)
	s.ReceiveMark(s.now, Mark{Stamp: 50}, flagged)
	s.BeginRound()
	equal(t, s.EndRound(s.now, nil), Round{Reconnect: true, Broker: Standing{Stamp: 50}, Stamp: 1_000_000})
	equal(t, s.markIsDue(), true)
}

func TestOnAStandardBrokerTheFlagDecides(t *testing.T) {
	s := onStandardBroker()
	equal(t, s.receive("text A", flagged), Replay)
	equal(t, s.receive("text A", plain), Live)
	s.online().wait(lateLimit)
	equal(t, s.receive("notify late", flagged), Replay)

	// Too late for a replay, unless it is one that is delivered again.
	s.wait(time.Second)
	equal(t, s.receive("text A", flagged), Replay)
	equal(t, s.receive("notify new", flagged), Live)
	equal(t, s.Habits().Flag, FlagOnLive)
}

func TestWhereTheFlagIsMisusedOnlyARoundBringsReplays(t *testing.T) {
	for flag, s := range map[bool]*testSession{flagged: onFlaggingBroker(), plain: onPlainBroker()} {
		equal(t, s.receive("text A", flag), Replay)
		equal(t, s.receive("text A", flag), Duplicate)
		equal(t, s.receive("text B", flag), Live)
		equal(t, s.receive("light ON", !flag), Live)

		s.online()
		for _, line := range []string{"text A", "text C", "notify X", "notify X"} {
			equal(t, s.receive(line, flag), Live)
		}

		s.BeginRound() // A panel joins a group.
		equal(t, s.receive("hall:text G", flag), Replay)
		equal(t, s.receive("text A", flag), Replay)
		equal(t, s.receive("scan now", flag), Live)
		s.EndRound(s.now, []string{"hall"})

		s.ForgetGroup("hall")
		s.BeginRound()
		equal(t, s.receive("hall:notify N", flag), Replay)
	}
}

func TestIOBrokerSendsEveryTopicOnceMoreAfterTheLogin(t *testing.T) {
	s := onIOBroker()
	for _, line := range []string{"notify A", "text A", "light ON"} {
		s.receive(line, flagged)
	}
	s.online().wait(3 * time.Second)
	equal(t, s.receive("notify A", flagged), Replay)
	equal(t, s.receive("notify A", flagged), Live)

	equal(t, s.receive("text B", flagged), Live)
	equal(t, s.receive("text B", flagged), Replay)

	equal(t, s.receive("brightness +5", flagged), Live)
	equal(t, s.receive("brightness +5", flagged), Live)

	s.wait(resendOverBy)
	equal(t, s.receive("light ON", flagged), Live)
}

func TestAProbeComesOnceATopicIsQuiet(t *testing.T) {
	for name, c := range map[string]struct {
		payload string
		count   int
		want    time.Duration
	}{
		"a command":       {"", 1, ProbeDelay},
		"a large command": {strings.Repeat("x", 20_000), 1, ProbeDelay + time.Second},
		"a stream":        {"", streamLength + 1, streamDelay},
	} {
		t.Run(name, func(t *testing.T) {
			s := onStandardBroker().online()
			for range c.count {
				s.receive("frame "+c.payload, plain)
			}
			wait, _ := s.NextProbe(s.now)
			equal(t, wait, c.want)
			equal(t, s.BeginProbe(s.now, false).NeedsBroker(), false)
			s.wait(wait)
			equal(t, s.BeginProbe(s.now, false).Filters, []Filter{{Command: "+"}})
		})
	}
}

func TestAnswersOfProbes(t *testing.T) {
	for name, c := range map[string]struct {
		// before is replayed in the first round, and replay and live come during the probe.
		before, replay, live string
		want                 []Answer
		markDue, stillWaits  bool
	}{
		"not retained":           {want: []Answer{{address("text"), 0}}},
		"retained":               {replay: "text A", want: []Answer{{address("text"), sum("A")}}, markDue: true},
		"an older one stays":     {before: "text O", replay: "text O", want: []Answer{{address("text"), sum("O")}}, markDue: true},
		"deleted":                {before: "text O", want: []Answer{{address("text"), 0}}, markDue: true},
		"a live message came":    {replay: "text A", live: "text B", markDue: true, stillWaits: true},
		"one came on some other": {live: "light ON", want: []Answer{{address("text"), 0}}, stillWaits: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := onStandardBroker()
			if c.before != "" {
				s.receive(c.before, flagged)
			}
			s.online().receive("text A", plain)
			probe := s.BeginProbe(s.now, true)
			if c.replay != "" {
				s.receive(c.replay, flagged)
			}
			if c.live != "" {
				s.receive(c.live, plain)
			}
			answers, _ := s.EndProbe(s.now, probe)
			_, waits := s.NextProbe(s.now)
			equal(t, answers, c.want)
			equal(t, waits, c.stillWaits)
			equal(t, s.markIsDue(), c.markDue)
		})
	}
}

func TestAProbeDoesNotFetchALargeImageForAnotherTopic(t *testing.T) {
	s := onStandardBroker()
	s.receive("frame "+strings.Repeat("x", heavyBytes+1), flagged)
	s.online()
	for _, line := range []string{"text A", "notify B", "all:page/a C"} {
		s.receive(line, plain)
	}
	probe := s.BeginProbe(s.now, true)
	equal(t, probe.Exact, []topics.Address{address("text")})
	equal(t, probe.Filters, []Filter{{Group: "all", Command: topics.Page}})
}

func TestNothingWaitsAfterAFailedProbeOrInAGroupThatWasLeft(t *testing.T) {
	s := onStandardBroker().online()
	s.receive("text A", plain)
	s.AbandonProbe(s.now, s.BeginProbe(s.now, true))
	s.receive("hall:text A", plain)
	s.ForgetGroup("hall")
	_, waits := s.NextProbe(s.now)
	equal(t, waits, false)
}

func TestABrokerThatMisusesTheFlagIsNeverAsked(t *testing.T) {
	for s, want := range map[*testSession][]Answer{
		onFlaggingBroker(): nil, onPlainBroker(): nil, connected(nil, nil): nil, onIOBroker(): {{address("text"), sum("A")}},
	} {
		s.online().receive("text A", plain)
		probe := s.BeginProbe(s.now, true)
		equal(t, probe.NeedsBroker(), false)
		answers, _ := s.EndProbe(s.now, probe)
		equal(t, answers, want)
		_, waits := s.NextProbe(s.now)
		equal(t, waits, false)
	}
}

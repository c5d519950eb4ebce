package retained

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func sum(payload string) Sum { return SumOf([]byte(payload)) }

func TestSumsAreThoseOfTheStateFile(t *testing.T) {
	equal(t, sum("123456789"), 0x995dc9bbdf1939fa) // the check value of CRC-64/XZ
	equal(t, sum(""), 0)
}

func TestEveryTransition(t *testing.T) {
	from := []State{Unheard, Missing, Unconfirmed, Confirmed}
	for name, c := range map[string]struct {
		event Event
		to    []State
		news  []bool
	}{
		"Reconnected": {event: Event{Kind: Reconnected}, to: []State{Unheard, Unheard, Unheard, Unheard}},
		"LiveCame":    {event: Event{Kind: LiveCame}, to: []State{Unconfirmed, Unconfirmed, Unconfirmed, Unconfirmed}},
		"ReplayCame": {
			event: Event{Kind: ReplayCame, Sum: 7},
			to:    []State{Confirmed, Confirmed, Confirmed, Confirmed},
			news:  []bool{true, true, false, false},
		},
		"ProbeEnded":            {event: Event{Kind: ProbeEnded, Sum: 7}, to: []State{Unheard, Missing, Confirmed, Confirmed}},
		"RoundWasEmpty":         {event: Event{Kind: RoundWasEmpty}, to: []State{Missing, Missing, Unconfirmed, Confirmed}},
		"RoundWasEmpty, behind": {event: Event{Kind: RoundWasEmpty, Broker: Standing{Behind: true}}, to: from},
		"Accepted":              {event: Event{Kind: Accepted, Sum: 7}, to: from},
		"LeftNothing":           {event: Event{Kind: LeftNothing, Sum: 7}, to: from},
	} {
		t.Run(name, func(t *testing.T) {
			for i, state := range from {
				topic := Topic{state: state}
				outcome := topic.Step(c.event)
				equal(t, topic.state, c.to[i])
				equal(t, outcome.News, c.news != nil && c.news[i])
			}
		})
	}
}

// story plays events on one topic, with the stamps that an agent would give them.
type story struct {
	topic  Topic
	broker Standing
	stamp  Stamp
	// saved is the stamp that the broker had at its last save.
	saved Stamp
}

// act is one part of a story.
type act func(*story) Outcome

func (s *story) step(kind EventKind, payload string) Outcome {
	return s.topic.Step(Event{Kind: kind, Sum: sum(payload), Broker: s.broker, Stamp: s.stamp})
}

// live is a live command that is carried out, and refused one that is not.
func live(payload string) act    { return liveThen(Accepted, payload) }
func refused(payload string) act { return liveThen(LeftNothing, payload) }

func liveThen(fate EventKind, payload string) act {
	return func(s *story) Outcome {
		s.step(LiveCame, payload)
		return s.step(fate, payload)
	}
}

func probed(payload string) act {
	return func(s *story) Outcome {
		s.stamp++
		return s.step(ProbeEnded, payload)
	}
}

// retain is a live command that a probe then finds.
func retain(payload string) act {
	return func(s *story) Outcome {
		live(payload)(s)
		return probed(payload)(s)
	}
}

// replay is carried out if it is news.
func replay(payload string) act {
	return func(s *story) Outcome {
		outcome := s.step(ReplayCame, payload)
		if outcome.News {
			s.step(Accepted, payload)
		}
		return outcome
	}
}

func nothing(s *story) Outcome { return s.step(RoundWasEmpty, "") }

func save(s *story) Outcome {
	s.saved = s.stamp
	return Outcome{}
}

func (s *story) connect(found Stamp) Outcome {
	s.broker = Standing{Stamp: found, Behind: found < s.stamp}
	s.stamp++
	return s.step(Reconnected, "")
}

func reconnect(s *story) Outcome        { return s.connect(s.stamp) }
func reconnectToSave(s *story) Outcome  { return s.connect(s.saved) }
func reconnectToEmpty(s *story) Outcome { return s.connect(NoStamp) }

func retainMany(s *story) Outcome {
	for i := range 2 * maxReplaced {
		retain(fmt.Sprint(i))(s)
	}
	return Outcome{}
}

func TestStories(t *testing.T) {
	skipped, news, deleted := Outcome{}, Outcome{News: true}, Outcome{Deleted: true}
	for name, c := range map[string]struct {
		acts []act
		// want is the outcome of the last act.
		want Outcome
	}{
		"the same command":                {[]act{retain("OFF"), reconnect, replay("OFF")}, skipped},
		"another command":                 {[]act{retain("OFF"), reconnect, replay("ON")}, news},
		"an earlier one, retained anew":   {[]act{retain("OFF"), retain("ON"), reconnect, replay("OFF")}, news},
		"under one that was not retained": {[]act{retain("OFF"), live("ON"), probed("OFF"), reconnect, replay("OFF")}, skipped},
		"published, and retained later":   {[]act{live("ON"), probed(""), reconnect, replay("ON")}, news},
		"cut off before the probe":        {[]act{live("OFF"), live("ON"), reconnect, replay("OFF")}, skipped},
		"the first replay ends the doubt": {[]act{live("OFF"), live("ON"), reconnect, replay("ON"), reconnect, replay("OFF")}, news},
		"a replay after a live command":   {[]act{live("ON"), replay("OFF")}, skipped},

		"deleted while away":                    {[]act{retain("A"), reconnect, nothing}, deleted},
		"never retained":                        {[]act{live("A"), probed(""), reconnect, nothing}, skipped},
		"seen to be deleted":                    {[]act{retain("A"), live(""), live("B"), reconnect, nothing}, skipped},
		"an empty message that deletes nothing": {[]act{retain("A"), live(""), probed("A"), reconnect, nothing}, deleted},
		"deleted while away, and retained anew": {[]act{retain("A"), reconnect, nothing, reconnect, replay("A")}, news},
		"deleted, and retained anew":            {[]act{retain("A"), live(""), probed(""), reconnect, replay("A")}, news},
		"only late":                             {[]act{retain("A"), reconnect, nothing, replay("A")}, Outcome{Reappeared: true}},
		"late and unprobed":                     {[]act{retain("A"), live("B"), reconnect, nothing, replay("B")}, Outcome{Reappeared: true}},
		"late and new":                          {[]act{retain("A"), reconnect, nothing, replay("B")}, news},

		"refused":                    {[]act{refused("A"), probed("A"), reconnect, replay("A")}, news},
		"refused before another":     {[]act{refused("A"), refused("B"), probed("A"), reconnect, replay("A")}, news},
		"refused, and then accepted": {[]act{refused("A"), retain("A"), reconnect, replay("A")}, skipped},

		"behind, and lacks it":          {[]act{save, retain("A"), reconnectToSave, nothing}, skipped},
		"still lacks it, with a stamp":  {[]act{save, retain("A"), reconnectToSave, nothing, reconnect, nothing}, skipped},
		"has it again, and deletes it":  {[]act{save, retain("A"), reconnectToSave, nothing, retain("A"), reconnect, nothing}, deleted},
		"behind, with an older one":     {[]act{retain("ON"), save, retain("OFF"), reconnectToSave, replay("ON")}, skipped},
		"still has it, with a stamp":    {[]act{retain("ON"), save, retain("OFF"), reconnectToSave, replay("ON"), reconnect, replay("ON")}, skipped},
		"saved before the probe":        {[]act{live("A"), save, retain("B"), reconnectToSave, replay("A")}, skipped},
		"behind, with a deleted one":    {[]act{retain("A"), save, live(""), probed(""), reconnectToSave, replay("A")}, skipped},
		"behind, with a new one":        {[]act{retain("A"), save, retain("B"), reconnectToSave, replay("C")}, news},
		"behind, and retained anew":     {[]act{retain("A"), retain("B"), save, retain("C"), reconnectToSave, replay("A")}, news},
		"behind by more than is known":  {[]act{retain("A"), save, retainMany, reconnectToSave, replay("A")}, skipped},
		"up to date on a busy topic":    {[]act{retain("A"), retainMany, reconnect, replay("A")}, news},
		"saved before the agent came":   {[]act{reconnectToEmpty, replay("ON"), retain("OFF"), reconnectToEmpty, replay("ON")}, skipped},
		"emptied, and retained anew":    {[]act{retain("ON"), retain("OFF"), reconnectToEmpty, replay("ON")}, news},
		"emptied, and retained as last": {[]act{retain("ON"), reconnectToEmpty, replay("ON")}, skipped},
	} {
		// A restart before each reconnect must make no difference.
		for _, restarts := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/restarts=%t", name, restarts), func(t *testing.T) {
				s := &story{stamp: 100, broker: Standing{Stamp: 99}}
				var outcome Outcome
				for _, act := range c.acts {
					before := s.topic.save(Key{})
					outcome = act(s)
					after := s.topic.save(Key{})
					if s.topic.state == Unheard && !cmp.Equal(before, after) && !outcome.Changed {
						t.Error("a change was not reported")
					}
					if restarts && s.topic.state == Unheard {
						s.topic = *after.restore()
					}
				}
				outcome.Changed = false
				equal(t, outcome, c.want)
			})
		}
	}
}

// An agent that only reconnects must not write to its SD card.
func TestAReconnectThatFindsTheSameChangesNothing(t *testing.T) {
	s := &story{stamp: 100, broker: Standing{Stamp: 99}}
	equal(t, retain("A")(s).Changed, true)
	equal(t, reconnect(s).Changed, false)
	equal(t, replay("A")(s).Changed, false)
}

package retained

import "slices"

// How many sums a topic remembers of each kind.
const (
	maxLive               = 256
	maxReplaced           = 32
	maxRefusedOrMomentary = 16
	maxOriginals          = 8
)

// State is how much has been heard of a topic on the present connection.
type State uint8

const (
	// Unheard means that nothing has come on this connection. A replay may be news.
	Unheard State = iota
	// Missing means that a whole round brought nothing, from a broker that is up to
	// date, so whatever was retained has been deleted. A late replay may still be news.
	Missing
	// Unconfirmed means that a live message came, and the broker has not said since
	// what it retains. From here on the panel sees all that is published, so no replay is news.
	Unconfirmed
	// Confirmed means that the broker has said what it retains, after the last live message.
	Confirmed
)

// EventKind is something that can happen to a topic.
type EventKind uint8

const (
	// Reconnected means that the first round of a new connection begins, or that
	// the panel has left the topic's group. Either way it may have missed messages.
	Reconnected EventKind = iota
	// LiveCame means that a live message came.
	LiveCame
	// ReplayCame means that a replay of Sum came.
	ReplayCame
	// ProbeEnded means that a probe found the broker to retain Sum, which may be 0.
	ProbeEnded
	// RoundWasEmpty means that a round ended, and brought nothing on this topic.
	RoundWasEmpty
	// Accepted means that the panel carries out Sum, the message that has just come.
	Accepted
	// LeftNothing means that Sum has left nothing lasting on the panel: it was refused,
	// or is momentary like a notification. Its replay is offered again on a later connection.
	LeftNothing
)

// Event is one input of a topic's state machine.
type Event struct {
	Kind EventKind
	Sum  Sum
	// Broker is how the broker was found when the connection began.
	Broker Standing
	// Stamp is the agent's stamp. A broker that shows it has had this event.
	Stamp Stamp
}

// Outcome is what an event means for the panel.
type Outcome struct {
	// News is set if a replay must be carried out.
	News bool
	// Deleted is set if the retained command was deleted while the agent was away.
	Deleted bool
	// Reappeared is set if a replay that is no news shows that an earlier Deleted was wrong.
	Reappeared bool
	// Changed is set if the topic must be saved again.
	Changed bool
}

// Topic is what a panel remembers of one command topic. Its zero value is a
// topic on which nothing has ever come. Every sum in it, except those in
// refusedOrMomentary, is of a command that the panel has had.
type Topic struct {
	state State

	// retained is what the broker was last seen to retain, or 0.
	retained Sum
	// lost is set if the absence of the retained command must not be reported as a
	// deletion: a broker that was behind already lacked it, or the panel saw it being deleted.
	lost bool
	// live has the live commands since the broker last said what it retains. Any
	// of them may be retained.
	live sumList

	// replaced has the commands that were or may have been retained earlier, oldest
	// first. A broker that is behind may still have one of them.
	replaced []replacement
	// forgottenAt is the stamp of the newest entry that was dropped from replaced.
	forgottenAt Stamp
	// originals were found on a broker that had nothing of the agent's yet. They are
	// the only commands that a save from before the agent's first stamp can bring back.
	originals sumList

	// The rest is not saved.

	// refusedOrMomentary has the last commands that must not be remembered as carried out.
	refusedOrMomentary sumList
	// deleted is set if a deletion was reported when the state last became Missing.
	deleted bool
}

// replacement says that a broker with a stamp of at or later no longer has sum.
type replacement struct {
	sum Sum
	at  Stamp
}

// Step applies one event.
//
//	                  Unheard        Missing        Unconfirmed    Confirmed
//	Reconnected       Unheard        Unheard        Unheard        Unheard
//	LiveCame          Unconfirmed    Unconfirmed    Unconfirmed    Unconfirmed
//	ReplayCame        Confirmed (1)  Confirmed (1)  Confirmed      Confirmed
//	ProbeEnded        Unheard        Missing        Confirmed      Confirmed
//	RoundWasEmpty     Missing (2)    Missing        Unconfirmed    Confirmed
//
//	(1) The replay is news unless the panel has had it.
//	(2) It stays Unheard if the broker is behind.
//
// Accepted and LeftNothing change what is remembered, and never the state.
func (t *Topic) Step(e Event) Outcome {
	before := t.summary()
	var outcome Outcome
	switch e.Kind {
	case Reconnected:
		t.state = Unheard
	case LiveCame:
		t.liveCame(e)
	case ReplayCame:
		outcome = t.replayCame(e)
	case ProbeEnded:
		t.probeEnded(e)
	case RoundWasEmpty:
		outcome = t.roundWasEmpty(e)
	case Accepted:
		t.accepted(e)
	case LeftNothing:
		t.leftNothing(e.Sum)
	}
	outcome.Changed = e.Kind == Accepted || t.summary() != before
	return outcome
}

// wasHeard reports whether the panel has seen all that the broker retains here.
func (t *Topic) wasHeard() bool { return t.state == Unconfirmed || t.state == Confirmed }

func (t *Topic) liveCame(e Event) {
	if !t.wasHeard() && e.Broker.Stamp == NoStamp {
		t.originals.clear() // No replay has come, not even a late one, so the broker has lost them.
	}
	t.state = Unconfirmed
}

func (t *Topic) replayCame(e Event) Outcome {
	if t.wasHeard() {
		t.state = Confirmed
		t.confirm(e.Sum, e.Stamp)
		return Outcome{}
	}

	had := t.hasHad(e.Sum, e.Broker.Stamp)
	outcome := Outcome{News: !had, Reappeared: had && t.state == Missing && t.deleted}
	t.state = Confirmed
	t.replaceLive(e.Stamp)
	if outcome.News {
		t.setRetained(0, e.Stamp) // Accepted sets it, unless the command is refused.
	} else {
		t.confirm(e.Sum, e.Stamp)
		t.noteOriginal(e.Sum, e.Broker)
	}
	return outcome
}

// hasHad reports whether the first replay of a connection, from a broker that
// showed the stamp found, is a command that the panel has had.
func (t *Topic) hasHad(sum Sum, found Stamp) bool {
	if sum == t.retained || t.live.contains(sum) {
		return true
	}
	if found == NoStamp {
		// The broker has lost its messages, so what it has now was retained since. Or it
		// has gone back to a save from before the agent came.
		return t.originals.contains(sum)
	}
	if found < t.forgottenAt {
		// The broker is further behind than the topic remembers. Skipping is safer:
		// on so busy a topic, the next command will come soon.
		return true
	}
	// A command that was replaced before the broker's stamp has been retained anew.
	return slices.ContainsFunc(t.replaced, func(r replacement) bool { return r.sum == sum && found < r.at })
}

func (t *Topic) probeEnded(e Event) {
	if !t.wasHeard() {
		return // The live message came before the panel joined the group.
	}
	t.state = Confirmed
	if t.retained == 0 && e.Sum == 0 {
		t.live.clear() // Nobody retains on this topic.
		return
	}
	t.replaceLive(e.Stamp)
	t.confirm(e.Sum, e.Stamp)
}

func (t *Topic) roundWasEmpty(e Event) Outcome {
	if t.state != Unheard {
		return Outcome{}
	}
	if e.Broker.Behind {
		t.lost = t.retained != 0
		return Outcome{}
	}

	t.state = Missing
	t.deleted = t.retained != 0 && !t.lost
	t.replaceLive(e.Stamp)
	t.setRetained(0, e.Stamp)
	return Outcome{Deleted: t.deleted}
}

func (t *Topic) accepted(e Event) {
	t.refusedOrMomentary.remove(e.Sum)
	if t.state == Confirmed { // The message was a replay.
		t.setRetained(e.Sum, e.Stamp)
		t.noteOriginal(e.Sum, e.Broker)
		return
	}
	if e.Sum == 0 { // An empty message removes a page.
		t.lost = t.retained != 0
		return
	}
	t.live.add(e.Sum, maxLive)
}

func (t *Topic) leftNothing(sum Sum) {
	t.refusedOrMomentary.add(sum, maxRefusedOrMomentary)
	t.live.remove(sum)
	t.removeReplaced(sum)
	t.originals.remove(sum)
	if t.retained == sum {
		t.retained = 0
		t.lost = false
	}
}

// confirm notes that the broker retains a message which is no news to the panel.
func (t *Topic) confirm(sum Sum, stamp Stamp) {
	if t.refusedOrMomentary.contains(sum) {
		sum = 0
	}
	t.setRetained(sum, stamp)
}

// setRetained changes retained, and remembers the command that it replaces.
func (t *Topic) setRetained(sum Sum, stamp Stamp) {
	if t.retained != sum && t.retained != 0 {
		t.addReplaced(t.retained, stamp)
	}
	t.removeReplaced(sum)
	t.retained = sum
	t.lost = false
}

// replaceLive ends the doubt about the live commands. None of them counts as
// retained any more, but each may have been for a moment, while the broker saved.
func (t *Topic) replaceLive(stamp Stamp) {
	for _, sum := range t.live {
		t.addReplaced(sum, stamp)
	}
	t.live.clear()
}

func (t *Topic) addReplaced(sum Sum, stamp Stamp) {
	t.removeReplaced(sum)
	if len(t.replaced) >= maxReplaced {
		t.forgottenAt = t.replaced[0].at
		t.replaced = slices.Delete(t.replaced, 0, 1)
	}
	t.replaced = append(t.replaced, replacement{sum: sum, at: stamp})
}

func (t *Topic) removeReplaced(sum Sum) {
	t.replaced = slices.DeleteFunc(t.replaced, func(r replacement) bool { return r.sum == sum })
}

// noteOriginal adds to originals, if the broker had nothing of the agent's.
func (t *Topic) noteOriginal(sum Sum, broker Standing) {
	if broker.Stamp == NoStamp {
		t.originals.add(sum, maxOriginals)
	}
}

// summary stands for the saved part of a topic. Every event but Accepted that
// changes that part also changes its summary.
type summary struct {
	retained                  Sum
	lost                      bool
	live, replaced, originals int
}

func (t *Topic) summary() summary {
	return summary{retained: t.retained, lost: t.lost, live: len(t.live), replaced: len(t.replaced), originals: len(t.originals)}
}

// isEmpty reports whether the topic has nothing to save.
func (t *Topic) isEmpty() bool { return t.summary() == summary{} }

// isIdle reports whether the topic has nothing that an up-to-date broker could replay.
func (t *Topic) isIdle() bool { return t.retained == 0 && len(t.live) == 0 }

// lastReplacedAt returns the stamp of the newest replacement, or NoStamp.
func (t *Topic) lastReplacedAt() Stamp {
	if len(t.replaced) == 0 {
		return NoStamp
	}
	return t.replaced[len(t.replaced)-1].at
}

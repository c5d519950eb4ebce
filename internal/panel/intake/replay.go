package intake

import (
	"cmp"
	"maps"
	"slices"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// Round is one subscription to all of a panel's topics, and so one replay of all that they retain.
type Round struct {
	// Reconnect is set on the first round of a connection.
	Reconnect bool
	// Remembered is set if the broker has kept its retained messages since the
	// agent was last there, so that one which is missing was deleted.
	Remembered bool
}

// replayOrder makes every agent end on the same state. What switches a panel
// on by the way goes before what says whether it is on.
var replayOrder = []topics.Command{
	topics.Configure, topics.Frame, topics.Text, topics.Draw, topics.Page, topics.Pages, topics.Notify,
	topics.Breath, topics.Brightness, topics.Light,
}

// compare puts replays before live messages, "all" before other groups and those
// before the panel's own, and each one's in replayOrder.
func compare(a, b Message) int {
	scope := func(m Message) int {
		switch {
		case !m.Replay:
			return 3
		case m.Group == "":
			return 2
		case m.Group != topics.AllPanels:
			return 1
		}
		return 0
	}
	if !a.Replay || !b.Replay {
		return scope(a) - scope(b)
	}
	return cmp.Or(scope(a)-scope(b), cmp.Compare(a.Group, b.Group),
		slices.Index(replayOrder, a.Command)-slices.Index(replayOrder, b.Command), cmp.Compare(a.Page, b.Page))
}

// handleReplay returns what the replay sets, if it is news.
func (in *Intake) handleReplay(t *schedule.Tick, m Message) (sets command.Aspect, news bool) {
	news, changed := in.history.replay(m)
	if in.changed(changed); news {
		sets = in.accept(t, m)
	}
	return sets, news
}

// replay takes a round's replays in their order, and returns the live messages that came meanwhile.
func (in *Intake) replay(t *schedule.Tick, messages []Message, round Round) (live []Message) {
	h := &in.history
	slices.SortStableFunc(messages, compare)
	replays := messages
	if i := slices.IndexFunc(messages, func(m Message) bool { return !m.Replay }); i >= 0 {
		replays, live = messages[:i], messages[i:]
	}
	maps.DeleteFunc(h.routes, func(_ route, rec *record) bool {
		rec.heard = rec.heard && !round.Reconnect
		return round.Reconnect && (rec.gone || rec.retained == 0 && len(rec.live) == 0)
	})
	in.missed(t, replays, round)

	// A group that is new to the panel must not win over what comes later in the
	// order, so that is carried out again, unless a live command has undone it.
	// The first page in the order then drops the content, as on a new panel.
	var contested command.Aspect
	undone, known := h.undone(replays), h.replayed
	h.replayed = h.groups
	firstPage := slices.IndexFunc(replays, func(m Message) bool { return m.Page != "" })
	for i, m := range replays {
		joined := m.Group != "" && m.Group != topics.AllPanels && !slices.Contains(known, m.Group)
		m.firstPage = i == firstPage && (joined || contested&command.Content != 0) && undone&(command.Content|command.Pages) == 0
		switch sets, news := in.handleReplay(t, m); {
		case news && joined:
			contested |= sets
		case !news && contested != 0:
			contested |= in.redo(t, m, contested, undone)
		}
	}
	in.changed(!slices.Equal(known, h.replayed))
	return live
}

// undone returns the aspects that were last set by a command that is not retained.
func (h *history) undone(replays []Message) (aspects command.Aspect) {
	retained := map[uint64]bool{0: true}
	for _, m := range replays {
		retained[m.checksum()] = true
	}
	for i, sum := range h.setBy {
		if !retained[sum] {
			aspects |= 1 << i
		}
	}
	return aspects
}

func (in *Intake) redo(t *schedule.Tick, m Message, contested, undone command.Aspect) command.Aspect {
	j, err := in.parseMessage(t, m)
	if err != nil || j.Momentary || j.isEarly(t) || j.Sets&contested == 0 || j.Sets&undone != 0 {
		return 0
	}
	if j.answered = true; in.admit(t, j) != nil {
		return 0
	}
	in.history.set(j.Sets, m.checksum())
	return j.Sets
}

// missed deals with the topics on which a round brought nothing.
func (in *Intake) missed(t *schedule.Tick, replays []Message, round Round) {
	for r, rec := range in.history.routes {
		if rec.heard || !in.history.isMember(r.group) || slices.ContainsFunc(replays, func(m Message) bool { return m.route() == r }) {
			continue
		}
		if r.page != "" {
			// Deleting a retained page removes it. One that the broker has lost stays.
			if rec.retained != 0 && round.Remembered && !slices.ContainsFunc(replays, func(m Message) bool { return m.Page == r.page }) {
				j, _ := in.parse(command.Source{Name: topics.Page, Page: r.page}, nil, t.Now)
				if j.answered = true; j.Action != nil {
					_ = in.admit(t, j) // a full queue leaves the page
				}
			}
			delete(in.history.routes, r)
		}
		rec.gone = round.Remembered
		in.Changes++
	}
}

// ForgetContent lets the command that made the picture be replayed.
func (in *Intake) ForgetContent() {
	h := &in.history
	if sum := h.setBy[0]; sum != 0 {
		h.forget(sum)
		return
	}
	// The state file is from a release that did not note which command that was.
	maps.DeleteFunc(h.routes, func(r route, _ *record) bool { return r.command == topics.Frame || r.command == topics.Draw })
}

package intake

import (
	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// SetGroups says which groups the panel is in, beside "all".
func (in *Intake) SetGroups(groups []string) { in.ledger.SetGroups(groups) }

// ForgetContent lets the command that made the picture be replayed.
func (in *Intake) ForgetContent() { in.ledger.ForgetContent() }

// SavedStamp returns the [retained.Ledger.Stamp] that came from the state file. It
// never changes after [Intake.Restore], so any goroutine may call it.
func (in *Intake) SavedStamp() retained.Stamp { return in.savedStamp }

// runRound carries out the ledger's plan for the replays among a round's
// messages. It returns the other messages, in their order.
func (in *Intake) runRound(t *schedule.Tick, round retained.Round, messages []Message) (others []Message) {
	var replays []Message
	var replayIDs, liveIDs []retained.Message
	for _, m := range messages {
		if m.Replay {
			replays = append(replays, m)
			replayIDs = append(replayIDs, m.identity())
			continue
		}
		others = append(others, m)
		if !m.Probed {
			liveIDs = append(liveIDs, m.identity())
		}
	}

	plan := in.ledger.PlanRound(round, replayIDs, liveIDs)
	for _, name := range plan.DeletedPages {
		in.removePage(t, name)
	}
	for _, step := range plan.Steps {
		m := replays[step.Index]
		m.firstPage = plan.IsFirstPage(step)
		if step.News {
			sets := in.accept(t, m)
			plan.CarriedOut(step, sets)
		} else if plan.MayRepeat() {
			in.repeatIfPlanned(t, plan, step, m)
		}
	}
	return others
}

// repeatIfPlanned carries out once more, with no result, a replay that the panel
// has had, if the plan wants that.
func (in *Intake) repeatIfPlanned(t *schedule.Tick, plan *retained.Plan, step retained.Step, m Message) {
	j, err := in.parseMessage(t, m)
	// A job for a later time is being held already.
	if err != nil || j.Momentary || j.isEarly(t) || !plan.MustRepeat(j.Sets) {
		return
	}
	j.answered = true
	if err := in.admit(t, j); err != nil {
		return // The command has had its result.
	}
	plan.Repeated(step, j.Sets)
}

// removePage removes a page as an empty payload would, but sends no result.
func (in *Intake) removePage(t *schedule.Tick, name string) {
	j, err := in.parse(command.Source{Name: topics.Page, Page: name}, nil, t.Now)
	if err != nil {
		return // No page can have that name.
	}
	j.answered = true
	_ = in.admit(t, j) // If the decode queue is full, the page stays.
}

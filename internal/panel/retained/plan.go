package retained

import (
	"maps"
	"slices"

	"ledagent/internal/command"
	"ledagent/topics"
)

// Round describes a round that has ended.
type Round struct {
	// Reconnect is set on the first round of a connection.
	Reconnect bool
	// Broker is how the broker was found when the connection began.
	Broker Standing
	// Stamp is the stamp that the agent gives the broker after this round.
	Stamp Stamp
}

// After merges into r an earlier round that the panel never took. If the broker was
// behind in that round, it still counts as behind, although it has a new stamp by now.
func (r Round) After(unseen Round) Round {
	if !unseen.Reconnect {
		return r
	}
	r.Reconnect = true
	r.Broker.Behind = r.Broker.Behind || unseen.Broker.Behind
	r.Broker.Stamp = min(r.Broker.Stamp, unseen.Broker.Stamp)
	return r
}

// Plan is what a panel must do about a round: first remove the DeletedPages, and
// then go through the Steps in order.
//
// A step that is news is carried out. The others are skipped, with one exception.
// The commands of a group that the panel has just joined must not win over those
// that come later in the order, which are therefore repeated. Only the panel can
// tell what a command sets, so it reports that to the plan as it goes.
type Plan struct {
	DeletedPages []string
	Steps        []Step

	ledger *Ledger
	// contested has the aspects that a new group's commands have set so far, directly
	// or by causing a repeat.
	contested command.Aspect
	// overridden has the aspects that were last set by a command which is not
	// retained. A repeat would undo that command.
	overridden command.Aspect
}

// Step is one replay of a plan.
type Step struct {
	Message
	// Index is the replay's place in the list that the plan was made from.
	Index int
	// News is set if the panel has not had the command.
	News bool

	// newGroup is set if the panel has not had the retained commands of its group before.
	newGroup bool
	// firstPage is set on the first page in the order.
	firstPage bool
}

// PlanRound notes a round and plans it. replays are its replays as they came, and
// live are the live messages that came meanwhile, which the panel takes after the plan.
func (l *Ledger) PlanRound(round Round, replays, live []Message) *Plan {
	l.broker = round.Broker
	l.stamp = max(l.stamp, round.Stamp)
	if round.Reconnect {
		maps.DeleteFunc(l.topics, func(_ Key, t *Topic) bool { return t.isEmpty() })
		for key := range l.topics {
			l.step(key, Reconnected, 0)
		}
	}
	// If a topic was replayed twice, the later replay counts.
	indexByKey := map[Key]int{}
	for i, m := range replays {
		indexByKey[m.Key] = i
	}

	plan := &Plan{ledger: l, overridden: l.overriddenAspects(replays)}
	plan.DeletedPages = l.noteEmptyTopics(indexByKey)
	pageSeen := false
	for _, key := range slices.SortedFunc(maps.Keys(indexByKey), compareKeys) {
		step := Step{Message: replays[indexByKey[key]], Index: indexByKey[key], newGroup: l.isNewGroup(key.Group)}
		action := l.ReplayCame(step.Message, round.Stamp)
		step.News = action != Skip
		if slices.Contains(live, step.Message) {
			continue // It was retained during the round, and so came twice.
		}
		if key.Page != "" {
			step.firstPage = !pageSeen
			pageSeen = true
		}
		plan.Steps = append(plan.Steps, step)
	}

	if !slices.Equal(l.replayedGroups, l.groups) {
		l.replayedGroups = l.groups
		l.noteChange()
	}
	return plan
}

func (l *Ledger) isNewGroup(group string) bool {
	return group != "" && group != topics.AllPanels && !slices.Contains(l.replayedGroups, group)
}

// overriddenAspects returns the aspects that were last set by none of the replays.
func (l *Ledger) overriddenAspects(replays []Message) command.Aspect {
	var aspects command.Aspect
	for bit, setter := range l.setBy {
		if setter.Sum != 0 && !slices.ContainsFunc(replays, setter.matches) {
			aspects |= 1 << bit
		}
	}
	return aspects
}

// noteEmptyTopics tells the topics that were not replayed so, and returns the
// names of the pages to remove, sorted. A page stays if another topic retains one
// of the same name.
func (l *Ledger) noteEmptyTopics(replayed map[Key]int) []string {
	deleted := map[string]bool{}
	for key := range l.topics {
		if _, came := replayed[key]; came || !l.listensTo(key.Group) {
			continue
		}
		outcome := l.step(key, RoundWasEmpty, 0)
		if outcome.Deleted && key.Page != "" {
			deleted[key.Page] = true
		}
	}
	for key := range replayed {
		delete(deleted, key.Page)
	}
	return slices.Sorted(maps.Keys(deleted))
}

// IsFirstPage reports whether a step is a page that must drop the content, as the
// first page of a new panel would. That makes a panel end alike whenever it joins a group.
func (p *Plan) IsFirstPage(step Step) bool {
	if !step.firstPage || p.overridden&(command.Content|command.Pages) != 0 {
		return false
	}
	return step.newGroup || p.contested&command.Content != 0
}

// CarriedOut tells the plan which aspects a step that was news has set.
func (p *Plan) CarriedOut(step Step, sets command.Aspect) {
	if step.newGroup {
		p.contested |= sets
	}
}

// MayRepeat reports whether any step could need repeating by now. If not, the panel
// need not find out what a skipped step sets.
func (p *Plan) MayRepeat() bool { return p.contested != 0 }

// MustRepeat reports whether a step that is no news, and sets these aspects, must
// be carried out again.
func (p *Plan) MustRepeat(sets command.Aspect) bool {
	return sets&p.contested != 0 && sets&p.overridden == 0
}

// Repeated tells the plan that a step was carried out again.
func (p *Plan) Repeated(step Step, sets command.Aspect) {
	p.contested |= sets
	p.ledger.noteSetBy(step.Message, sets)
	p.ledger.noteChange()
}

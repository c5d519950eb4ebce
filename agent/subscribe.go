package agent

import (
	"context"
	"errors"
	"maps"
	"slices"

	"ledagent/homeassistant"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

// statusFilters lists what the agent listens to beside commands: the air
// temperature, its own status, and Home Assistant's.
func (a *Agent) statusFilters() []string {
	filters := slices.Sorted(maps.Keys(a.router.ambient))
	filters = append(filters,
		a.base.Status(topics.StatusInfo), a.base.Status(topics.StatusAvailability), a.panelBase("+").Status(topics.StatusInfo))
	if prefix := a.cfg.Settings.DiscoveryPrefix; prefix != "" {
		filters = append(filters, homeassistant.StatusTopic(prefix))
	}
	return filters
}

// commandFilters match every command under a base: the light's, the others, and each page's.
func commandFilters(base topics.Base) []string {
	return []string{base.Command(topics.Light), base.Command("+"), base.Page("+")}
}

// subscribeToCommands makes the subscriptions follow the panels' groups. A panel
// that has a new connection or a new group gets all that the broker retains for
// it, as one round.
func (a *Agent) subscribeToCommands(ctx context.Context, conn *client.Conn, newConnection bool) error {
	changes := a.router.takeChanges(newConnection)
	for _, group := range changes.emptied {
		a.tracker.locked(func(s *retained.Session) { s.ForgetGroup(group) })
		if err := conn.Unsubscribe(ctx, commandFilters(a.router.commandBase(group))...); err != nil {
			return err
		}
	}
	if len(changes.panels) == 0 {
		return nil
	}

	for _, p := range changes.panels {
		p.BeginRound()
	}
	subscribe := func() error { return a.subscribeForRound(ctx, conn, changes.groups) }
	round, err := a.tracker.holdRound(ctx, conn, changes.groups, subscribe)
	if err != nil {
		for _, p := range changes.panels {
			p.AbortRound()
		}
		return err
	}
	for _, p := range changes.panels {
		p.EndRound(round)
	}

	if round.Reconnect && round.Broker.Behind && !a.cfg.Settings.Broker.Embedded {
		a.log.Warn().Stringer("broker", conn.URL).Msg("the broker is behind: it has lost its retained messages, has gone " +
			"back to an older save, or is not the one used last; no page is deleted, and no old command is carried out again")
	}
	return nil
}

// subscribeForRound subscribes to the commands of the groups and of the agent's own panels.
func (a *Agent) subscribeForRound(ctx context.Context, conn *client.Conn, groups []string) error {
	for _, group := range groups {
		if err := a.subscribeOptional(ctx, conn, commandFilters(a.router.commandBase(group))); err != nil {
			return err
		}
	}
	own := a.router.commandBase("")
	if err := conn.Subscribe(ctx, own.Command(topics.Light), own.Command("+")); err != nil {
		return err
	}
	// The broker's access rules may not allow the pages' topics, so these are optional.
	return a.subscribeOptional(ctx, conn, []string{own.Page("+")})
}

// subscribeOptional subscribes to filters that the agent can do without. If the
// broker refuses one, that is logged and is no error.
func (a *Agent) subscribeOptional(ctx context.Context, conn *client.Conn, filters []string) error {
	err := conn.Subscribe(ctx, filters...)
	if errors.Is(err, client.ErrRefused) {
		a.log.Error().Err(err).Msg("going on without a subscription")
		return nil
	}
	return err
}

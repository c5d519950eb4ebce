package agent

import (
	"context"
	"errors"
	"maps"
	"slices"

	"ledagent/homeassistant"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/intake"
	"ledagent/topics"
)

// statusFilters lists what the agent listens to beside commands: the air
// temperature, its own status, and Home Assistant's.
func (a *Agent) statusFilters() []string {
	filters := slices.Sorted(maps.Keys(a.router.ambient))
	filters = append(filters, a.panelBase("+").Status(topics.StatusInfo), a.base.Status(topics.StatusAvailability))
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
	var round *intake.Round // nil gives the round up
	err := a.fetchRetained(ctx, conn, changes.groups)
	if err == nil {
		round = &intake.Round{Reconnect: newConnection, Remembered: a.remembered.Load()}
	}
	for _, p := range changes.panels {
		p.EndRound(round)
	}
	return err
}

// fetchRetained subscribes to the commands of the groups and of the agent's own
// panels, and waits until the broker has replayed what it retains there.
func (a *Agent) fetchRetained(ctx context.Context, conn *client.Conn, groups []string) error {
	for _, group := range groups {
		if err := a.subscribeOptional(ctx, conn, commandFilters(a.router.commandBase(group))); err != nil {
			return err
		}
	}
	own := a.router.commandBase("")
	if err := conn.Subscribe(ctx, own.Command(topics.Light), own.Command("+")); err != nil {
		return err
	}
	// Access rules that were written before there were pages may not allow them.
	if err := a.subscribeOptional(ctx, conn, []string{own.Page("+")}); err != nil {
		return err
	}
	return a.retained.await(ctx, conn)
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

package agent

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"ledagent/homeassistant"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/intake"
	"ledagent/topics"
)

// goOnline subscribes on a new connection, and publishes all that the agent retains.
func (a *Agent) goOnline(ctx context.Context, conn *client.Conn) error {
	a.remembered.Store(false)
	extras := append(slices.Sorted(maps.Keys(a.router.ambient)),
		a.router.base("").Status(topics.StatusInfo), a.base.Status(topics.StatusAvailability))
	if prefix := a.cfg.Settings.DiscoveryPrefix; prefix != "" {
		extras = append(extras, homeassistant.StatusTopic(prefix))
	}
	if err := a.tolerate(conn.Subscribe(ctx, extras...)); err != nil {
		return err
	}
	if err := a.subscribe(ctx, conn, true); err != nil {
		return err
	}

	a.announcer.announce()
	a.outbox.resend()
	if err := publish(conn, append(a.outbox.take(), a.availability(topics.Online))...); err != nil {
		return err
	}
	if err := conn.Flush(ctx); err != nil {
		return err
	}
	a.store.SetDiscoveryPrefix(a.cfg.Settings.DiscoveryPrefix)
	a.connected.Store(true)
	a.log.Info().Stringer("broker", conn.URL).Str("topics", string(a.base)).Msg("online")
	return nil
}

// subscribe follows the panels' groups. A panel that has a new connection or a
// new group gets all that the broker retains for it, as one round.
func (a *Agent) subscribe(ctx context.Context, conn *client.Conn, reconnect bool) error {
	panels, groups, left := a.router.changes(reconnect)
	for _, group := range left {
		if err := conn.Unsubscribe(ctx, commandFilters(a.router.base(group))...); err != nil {
			return err
		}
	}
	if len(panels) == 0 {
		return nil
	}
	var round *intake.Round
	for _, p := range panels {
		p.BeginRound()
		defer func() { p.EndRound(round) }()
	}
	for _, group := range groups {
		if err := a.tolerate(conn.Subscribe(ctx, commandFilters(a.router.base(group))...)); err != nil {
			return err
		}
	}
	// Access rules that were written before there were pages may not allow them.
	own := commandFilters(a.router.base(""))
	if err := cmp.Or(conn.Subscribe(ctx, own[:2]...), a.tolerate(conn.Subscribe(ctx, own[2:]...))); err != nil {
		return err
	}
	if err := a.retained.await(ctx, conn); err != nil {
		return err
	}
	round = &intake.Round{Reconnect: reconnect, Remembered: a.remembered.Load()}
	return nil
}

// commandFilters match every command under a base: the light's, the others, and each page's.
func commandFilters(base topics.Base) []string {
	return []string{base.Command(topics.Light), base.Command("+"), base.Page("+")}
}

// tolerate lets the refusal of a subscription pass that the agent can do without.
func (a *Agent) tolerate(err error) error {
	if errors.Is(err, client.ErrRefused) {
		a.log.Error().Err(err).Msg("going on without a subscription")
		return nil
	}
	return err
}

package agent

import (
	"context"
	"errors"
	"maps"
	"slices"

	"ledagent/homeassistant"
	"ledagent/internal/link"
	"ledagent/topics"
)

// goOnline subscribes on a new connection, and publishes all that the agent retains.
func (a *Agent) goOnline(ctx context.Context, conn *link.Conn) error {
	// Groups' retained commands come first, so that a panel's own win.
	if err := a.followGroups(ctx, conn, true); err != nil {
		return err
	}
	anyPanel := topics.Panel(a.router.prefix, a.id, "+")
	if err := conn.Subscribe(ctx, commandFilters(anyPanel)...); err != nil {
		return err
	}
	extras := append(slices.Sorted(maps.Keys(a.router.ambient)),
		anyPanel.Status(topics.StatusInfo), a.base.Status(topics.StatusAvailability))
	if prefix := a.cfg.Settings.DiscoveryPrefix; prefix != "" {
		extras = append(extras, homeassistant.StatusTopic(prefix))
	}
	if err := a.tolerate(conn.Subscribe(ctx, extras...)); err != nil {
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

func (a *Agent) followGroups(ctx context.Context, conn *link.Conn, everything bool) error {
	join, leave := a.router.groupChanges(everything)
	for _, group := range leave {
		if err := conn.Unsubscribe(ctx, commandFilters(topics.Group(a.router.prefix, group))...); err != nil {
			return err
		}
	}
	for _, group := range join {
		if err := a.tolerate(conn.Subscribe(ctx, commandFilters(topics.Group(a.router.prefix, group))...)); err != nil {
			return err
		}
	}
	return nil
}

// tolerate lets the refusal of a subscription pass that the agent can do without.
func (a *Agent) tolerate(err error) error {
	if errors.Is(err, link.ErrRefused) {
		a.log.Error().Err(err).Msg("going on without a subscription")
		return nil
	}
	return err
}

package agent

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"ledagent/homeassistant"
	"ledagent/internal/link"
	"ledagent/topics"
)

const (
	firstRetry = 500 * time.Millisecond
	lastRetry  = 8 * time.Second

	// Two agents with one id evict each other as fast as they retry. That many
	// connections in a row, each shorter than that, are taken for it.
	evictionCount = 3
	evictionLife  = 2 * lastRetry

	// announceDelay keeps two configs of one device apart, since Home Assistant
	// can lose the second, and spreads out a fleet's answers to its greeting.
	announceDelay = time.Second
	farewellWait  = 2 * time.Second
	causeWait     = 100 * time.Millisecond
)

// jitter returns a time from half of d to d, so that a fleet does not stampede.
func jitter(d time.Duration) time.Duration { return d/2 + rand.N(d/2) }

func (a *Agent) availability(state string) link.Message {
	return link.Message{Topic: a.base.Status(topics.StatusAvailability), Payload: []byte(state), Retained: true}
}

// stayConnected connects to the broker, again and again, until ctx ends.
func (a *Agent) stayConnected(ctx context.Context) {
	will := a.availability(topics.Offline)
	options := link.Options{Broker: a.cfg.Settings.Broker, ClientID: "ledagent-" + a.id, Will: &will, Receive: a.receive}
	retry, shortLives, complaint := firstRetry, 0, ""
	for ctx.Err() == nil {
		conn, err := link.Dial(ctx, options)
		if err != nil {
			// The same complaint every few seconds would bury the rest of the log.
			if ctx.Err() == nil && err.Error() != complaint {
				a.log.Warn().Err(err).Msg("cannot connect to the broker; still trying")
			}
			shortLives, complaint = 0, err.Error()
		} else {
			began := time.Now()
			err = a.serve(ctx, conn)
			if complaint = ""; time.Since(began) > evictionLife {
				retry, shortLives = firstRetry, 0
			} else if !errors.Is(err, link.ErrRefused) && !errors.Is(err, link.ErrOversized) {
				shortLives++
			}
			a.logLoss(err, shortLives)
		}
		select {
		case <-ctx.Done():
		case <-time.After(jitter(retry)):
			retry = min(2*retry, lastRetry)
		}
	}
}

func (a *Agent) logLoss(err error, shortLives int) {
	switch {
	case err == nil:
	case shortLives >= evictionCount:
		a.log.Error().Err(err).Str("id", a.id).Msg("the broker keeps dropping the connection: " +
			"another agent probably has the same id (a duplicate); give each its own LEDAGENT_ID")
	default:
		a.log.Warn().Err(err).Msg("lost the broker; reconnecting")
	}
}

// serve uses one connection until it fails, or with no error until ctx ends.
func (a *Agent) serve(ctx context.Context, conn *link.Conn) (err error) {
	defer conn.Close()
	defer a.connected.Store(false)
	err = a.goOnline(ctx, conn)
	var announce <-chan time.Time
	for err == nil {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case err = <-conn.Lost():
			return err
		case <-a.announcer.due:
			if announce == nil {
				announce = time.After(jitter(announceDelay))
			}
		case <-announce:
			announce = nil
			a.announcer.announce()
			if a.announcer.greeted.Swap(false) {
				a.outbox.resend()
				a.outbox.pass(a.availability(topics.Online))
			}
		case <-a.outbox.wake:
			// Groups go first, so that a result follows the subscription that it reports.
			messages := a.outbox.take()
			err = errors.Join(a.followGroups(ctx, conn, false), publish(conn, messages...))
		}
	}
	a.goOffline(conn)
	if ctx.Err() != nil {
		return nil
	}
	// An exchange that fails with the connection does not say why.
	select {
	case err = <-conn.Lost():
	case <-time.After(causeWait):
	}
	return err
}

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

// goOffline says so itself, because a clean disconnect sends no will.
func (a *Agent) goOffline(conn *link.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), farewellWait)
	defer cancel()
	err := publish(conn, append(a.outbox.take(), a.availability(topics.Offline))...)
	if err == nil {
		err = conn.Flush(ctx)
	}
	if err != nil {
		a.log.Debug().Err(err).Msg("could not say goodbye")
	}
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

func publish(conn *link.Conn, messages ...link.Message) error {
	for _, m := range messages {
		if err := conn.Publish(m); err != nil {
			return err
		}
	}
	return nil
}

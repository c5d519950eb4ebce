package agent

import (
	"context"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

const (
	// announceDelay is the longest wait before discovery messages are sent again.
	// It keeps two configs of one device apart, since Home Assistant can lose the
	// second, and spreads out a fleet's answers when Home Assistant starts.
	announceDelay = time.Second
	// offlineWait is how long a stopping agent tries to publish "offline".
	offlineWait = 2 * time.Second
)

// availability returns the message that says the agent is online or offline.
func (a *Agent) availability(state string) client.Message {
	return client.Message{Topic: a.base.Status(topics.StatusAvailability), Payload: []byte(state), Retained: true}
}

// serve uses one connection until it fails or ctx ends, and closes it. It reports
// whether the agent got online, and why the connection ended.
func (a *Agent) serve(ctx context.Context, conn *client.Conn) (wasOnline bool, err error) {
	defer conn.Close()
	defer a.connected.Store(false)

	// Publishing can block on a choked link, which must not keep the agent from stopping.
	cancelAbort := context.AfterFunc(ctx, func() { time.AfterFunc(offlineWait, conn.Abort) })
	defer cancelAbort()

	if err := a.goOnline(ctx, conn); err != nil {
		a.goOffline(conn)
		return false, err
	}

	probeCtx, stopProbing := context.WithCancel(ctx)
	var probing sync.WaitGroup
	probing.Go(func() { a.tracker.keepProbing(probeCtx, conn) })
	defer probing.Wait()
	defer stopProbing()

	return true, a.stayOnline(ctx, conn)
}

// goOnline subscribes on a new connection, and publishes all that the agent retains.
func (a *Agent) goOnline(ctx context.Context, conn *client.Conn) error {
	if err := a.examineBroker(ctx, conn); err != nil {
		return err
	}
	if err := a.subscribeToCommands(ctx, conn, true); err != nil {
		return err
	}

	a.announcer.announce()
	a.outbox.resendRetained()
	if err := a.publishOutboxThen(conn, topics.Online); err != nil {
		return err
	}
	if err := conn.Flush(ctx); err != nil {
		return err
	}
	// Only now are the devices under an earlier prefix sure to have been removed.
	a.store.SetDiscoveryPrefix(a.cfg.Settings.DiscoveryPrefix)
	a.connected.Store(true)
	a.tellPanelsOnline()
	a.log.Info().Stringer("broker", conn.URL).Str("topics", string(a.base)).Msg("online")
	return nil
}

// examineBroker subscribes to the status topics, and learns from the agent's own
// info what it must know before the first command comes.
func (a *Agent) examineBroker(ctx context.Context, conn *client.Conn) error {
	a.tracker.locked(func(s *retained.Session) { s.Connect(time.Now()) })
	if err := a.subscribeOptional(ctx, conn, a.statusFilters()); err != nil {
		return err
	}
	// The embedded broker starts empty, so it has no stamp to wait for.
	if !a.cfg.Settings.Broker.Embedded {
		if err := a.tracker.awaitStamp(ctx); err != nil {
			return err
		}
	}
	return a.tracker.learnHabits(ctx, conn)
}

// stayOnline publishes whatever comes into the outbox, until the connection
// fails or ctx ends. It returns the reason.
func (a *Agent) stayOnline(ctx context.Context, conn *client.Conn) error {
	var announceTimer <-chan time.Time // nil while no announcement is due
	for {
		select {
		case <-ctx.Done():
			a.goOffline(conn)
			return ctx.Err()
		case err := <-conn.Lost():
			return err
		case <-a.announcer.due:
			if announceTimer == nil {
				announceTimer = time.After(jitter(announceDelay))
			}
		case <-announceTimer:
			announceTimer = nil
			a.announceAgain()
		case <-a.tracker.markDue:
			if err := publish(conn, a.tracker.takeInfo()); err != nil {
				a.goOffline(conn)
				return err
			}
		case <-a.outbox.wake:
			if err := a.followPanels(ctx, conn); err != nil {
				a.goOffline(conn)
				return err
			}
		}
	}
}

// announceAgain queues the discovery messages that have changed, or everything
// if Home Assistant has started.
func (a *Agent) announceAgain() {
	a.announcer.announce()
	resend := a.announcer.resendWanted.Swap(false)
	if resend {
		a.tracker.resendInfo()
		a.outbox.resendRetained()
		a.outbox.sendOnce(a.availability(topics.Online))
	}
}

// followPanels subscribes to the panels' new groups, and empties the outbox.
func (a *Agent) followPanels(ctx context.Context, conn *client.Conn) error {
	// Take the messages before looking at the groups, and publish them after. Then
	// the result of a config command never comes before the subscription that it reports.
	messages := a.outbox.take()
	subscribeErr := a.subscribeToCommands(ctx, conn, false)
	// The results are in no other place now, so they are sent even after an error.
	publishErr := publish(conn, messages)
	if subscribeErr != nil {
		return subscribeErr
	}
	return publishErr
}

// goOffline publishes "offline", because a clean disconnect sends no will. If
// that fails it aborts the connection, so that the broker does send the will.
func (a *Agent) goOffline(conn *client.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), offlineWait)
	defer cancel()
	err := a.publishOutboxThen(conn, topics.Offline)
	if err == nil {
		err = conn.Flush(ctx)
	}
	if err != nil {
		a.log.Debug().Err(err).Msg("could not publish offline, so the will does")
		conn.Abort()
	}
}

// publishOutboxThen publishes all that waits, and then the agent's availability.
func (a *Agent) publishOutboxThen(conn *client.Conn, availability string) error {
	messages := a.tracker.takeInfo()
	messages = append(messages, a.outbox.take()...)
	messages = append(messages, a.availability(availability))
	return publish(conn, messages)
}

func publish(conn *client.Conn, messages []client.Message) error {
	for _, m := range messages {
		if err := conn.Publish(m); err != nil {
			return err
		}
	}
	return nil
}

package agent

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

const (
	// announceDelay keeps two configs of one device apart, since Home Assistant
	// can lose the second, and spreads out a fleet's answers to its greeting.
	announceDelay = time.Second
	farewellWait  = 2 * time.Second
)

// jitter returns a time from half of d to d, so that a fleet does not stampede.
func jitter(d time.Duration) time.Duration { return d/2 + rand.N(d/2) }

func (a *Agent) availability(state string) client.Message {
	return client.Message{Topic: a.base.Status(topics.StatusAvailability), Payload: []byte(state), Retained: true}
}

// serve uses one connection until it fails or ctx ends, and says whether the agent got online.
func (a *Agent) serve(ctx context.Context, conn *client.Conn) (online bool, err error) {
	defer conn.Close()
	defer a.connected.Store(false)
	// A link that is choked must not keep the agent from stopping.
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewellWait, conn.Abort) })()
	err = a.goOnline(ctx, conn)
	if online = err == nil; online {
		checkCtx, stopChecking := context.WithCancel(ctx)
		var checking sync.WaitGroup
		checking.Go(func() { a.retained.run(checkCtx, conn) })
		defer checking.Wait()
		defer stopChecking()
	}
	var announce <-chan time.Time
	for err == nil {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case err = <-conn.Lost():
			return online, err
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
			err = cmp.Or(a.subscribe(ctx, conn, false), publish(conn, messages...))
		}
	}
	a.goOffline(conn)
	return online, err
}

// goOffline says so itself, because a clean disconnect sends no will.
func (a *Agent) goOffline(conn *client.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), farewellWait)
	defer cancel()
	err := publish(conn, append(a.outbox.take(), a.availability(topics.Offline))...)
	if err == nil {
		err = conn.Flush(ctx)
	}
	if err != nil {
		a.log.Debug().Err(err).Msg("could not say goodbye, so the will does")
		conn.Abort()
	}
}

func publish(conn *client.Conn, messages ...client.Message) error {
	for _, m := range messages {
		if err := conn.Publish(m); err != nil {
			return err
		}
	}
	return nil
}

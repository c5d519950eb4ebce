package agent

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"regexp"
	"sync/atomic"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

const (
	firstRetry = 500 * time.Millisecond
	lastRetry  = 8 * time.Second

	// A broker keeps dropping the agent when dropCount connections in a row each
	// end within steadyLife, which is longer than it takes to notice a stall.
	dropCount  = 3
	steadyLife = time.Minute
	// rivalWait is how long the agent's will gets to take effect, and then how
	// long the agent listens for another with its id.
	rivalWait = time.Second
)

// candidate is one of the brokers, and how it has been doing.
type candidate struct {
	// broker has this one's URL alone.
	broker settings.Broker
	// drops counts the connections in a row that ended early.
	drops int
	// rival is set while another agent is known to use this one's id there.
	rival bool
	// complaint is the last failure to get online that was logged.
	complaint string
}

// stayConnected connects, again and again, until ctx ends. Each round tries the
// brokers in order, up to one that serves the agent.
func (a *Agent) stayConnected(ctx context.Context) {
	var candidates []*candidate
	for _, u := range a.cfg.Settings.Broker.URLs {
		c := &candidate{broker: a.cfg.Settings.Broker}
		c.broker.URLs = []*url.URL{u}
		candidates = append(candidates, c)
	}
	for retry := firstRetry; ctx.Err() == nil; retry = min(2*retry, lastRetry) {
		for _, c := range candidates {
			began := time.Now()
			if a.try(ctx, c) {
				// Two agents with one id must not evict each other at full speed.
				if time.Since(began) > 2*lastRetry {
					retry = firstRetry
				}
				break
			}
		}
		sleep(ctx, jitter(retry))
	}
}

// try stays on one broker for as long as it can. It returns false if the fault
// lies with that broker, so that the next should have its turn.
func (a *Agent) try(ctx context.Context, c *candidate) (served bool) {
	will := a.availability(topics.Offline)
	conn, err := client.Dial(ctx, client.Options{Broker: c.broker, ClientID: a.clientID(), Will: &will, Receive: a.receive})
	if err != nil {
		c.drops, c.rival = 0, false
		if ctx.Err() == nil && c.isNews(err) {
			a.log.Warn().Err(err).Msg("cannot connect to the broker; still trying")
		}
		return false
	}
	if conn.Stale != nil {
		a.log.Warn().Err(conn.Stale).Msg("logged in with what a file held before, since it cannot be read now")
	}

	began := time.Now()
	online, err := a.serve(ctx, conn)
	if ctx.Err() != nil {
		return true
	}
	if c.drops++; online && time.Since(began) > steadyLife {
		c.drops = 0
	}
	switch {
	case c.drops < dropCount || !errors.Is(err, client.ErrHungUp):
		c.rival = false
	case c.drops%dropCount == 0 || !c.rival && online:
		c.rival = a.hasRival(ctx, c.broker)
	}
	a.logLoss(c, online, err)
	return c.rival || online && c.drops < dropCount
}

func (a *Agent) clientID() string { return "ledagent-" + a.id }

// isNews keeps the same complaint every few seconds from burying the rest of the log.
func (c *candidate) isNews(err error) bool {
	last := c.complaint
	c.complaint = localPort.ReplaceAllString(err.Error(), "")
	return c.complaint != last
}

// localPort is the part of a network error that differs each time.
var localPort = regexp.MustCompile(`:\d+->`)

func (a *Agent) logLoss(c *candidate, wasOnline bool, err error) {
	log := a.log.With().Stringer("broker", c.broker.URLs[0]).Logger()
	if wasOnline {
		c.complaint = ""
	}
	switch {
	case c.rival:
		log.Error().Str("id", a.id).Msg("the broker keeps dropping the connection: " +
			"another agent probably has the same id (a duplicate); give each its own LEDAGENT_ID")
	case !wasOnline:
		if c.isNews(err) {
			log.Warn().Err(err).Msg("cannot get online on the broker; still trying")
		}
	case c.drops >= dropCount && errors.Is(err, client.ErrHungUp):
		log.Error().Err(err).Str("client_id", a.clientID()).Msg("the broker keeps dropping the connection; " +
			"see its log, and check for a proxy's time limit or another program that uses this client id")
	default:
		log.Warn().Err(err).Msg("lost the broker; reconnecting")
	}
}

// hasRival looks, under another client id, whether the broker has this agent
// online while it is not. A broker does not say why it drops a client.
func (a *Agent) hasRival(ctx context.Context, broker settings.Broker) bool {
	if !sleep(ctx, rivalWait) {
		return false
	}
	var online, live atomic.Bool
	conn, err := client.Dial(ctx, client.Options{
		Broker: broker, ClientID: "ledagent" + rand.Text()[:12],
		Receive: func(m client.Message) {
			if !m.Retained {
				live.Store(true)
			} else if live.Load() {
				return // this agent's own "online" can be replayed after its will
			}
			online.Store(string(m.Payload) == topics.Online)
		},
	})
	if err != nil {
		return false
	}
	defer conn.Close()
	return conn.Subscribe(ctx, a.base.Status(topics.StatusAvailability)) == nil && sleep(ctx, rivalWait) && online.Load()
}

// sleep reports whether all of d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

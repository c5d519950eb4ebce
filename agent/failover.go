package agent

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

const (
	// The wait between attempts to connect doubles from minRetryWait to maxRetryWait.
	minRetryWait = 500 * time.Millisecond
	maxRetryWait = 8 * time.Second
	// retryResetAge is how long a connection must last to bring the wait back to its
	// least. It is above maxRetryWait, so that two agents with one id, which evict
	// each other, stay at the slowest pace.
	retryResetAge = 2 * maxRetryWait

	// A broker "keeps dropping" the agent when maxDrops connections in a row each
	// end within steadyAge, which is longer than it takes to notice a stall.
	maxDrops  = 3
	steadyAge = time.Minute

	// duplicateWait is how long the agent's will gets to take effect, and then how
	// long the agent listens for another agent with its id.
	duplicateWait = time.Second
)

// candidate is one of the brokers in the settings, and how it has been doing.
type candidate struct {
	// broker has the settings, with this broker's URL alone.
	broker settings.Broker
	// drops counts the connections in a row that ended early.
	drops int
	// duplicateID is set while another agent is known to use this one's id there.
	duplicateID bool
	// lastFailure is the last failure to get online that was logged.
	lastFailure string
	// lastErr is the last failure to get online, logged or not.
	lastErr error
}

// stayConnected connects, again and again, until ctx ends.
func (a *Agent) stayConnected(ctx context.Context) {
	var candidates []*candidate
	for _, u := range a.cfg.Settings.Broker.URLs {
		c := &candidate{broker: a.cfg.Settings.Broker}
		c.broker.URLs = []*url.URL{u}
		candidates = append(candidates, c)
	}

	wait := minRetryWait
	for {
		lasted := a.useFirstWorking(ctx, candidates)
		a.tellPanelsWhyOffline(candidates)
		if lasted > retryResetAge {
			wait = minRetryWait
		}
		if err := sleep(ctx, jitter(wait)); err != nil {
			return
		}
		wait = min(2*wait, maxRetryWait)
	}
}

// useFirstWorking tries the brokers in order, up to one that works. It returns
// how long the agent stayed on that one, or 0 if none worked.
func (a *Agent) useFirstWorking(ctx context.Context, candidates []*candidate) time.Duration {
	for _, c := range candidates {
		began := time.Now()
		brokerWorks := a.useBroker(ctx, c)
		if brokerWorks {
			return time.Since(began)
		}
	}
	return 0
}

// useBroker connects to one broker and stays for as long as it can. It returns
// false if the fault lies with that broker, so that the next should have its turn.
func (a *Agent) useBroker(ctx context.Context, c *candidate) (brokerWorks bool) {
	will := a.availability(topics.Offline)
	conn, err := client.Dial(ctx, client.Options{Broker: c.broker, ClientID: a.clientID(), Will: &will, Receive: a.receive})
	if err != nil {
		c.drops = 0
		c.duplicateID = false
		if ctx.Err() == nil {
			c.recordFailure(a.log, err, "cannot connect to the broker; still trying")
		}
		return false
	}
	if conn.Stale != nil {
		a.log.Warn().Err(conn.Stale).Msg("logged in with what a file held before, since it cannot be read now")
	}

	began := time.Now()
	wasOnline, err := a.serve(ctx, conn)
	if ctx.Err() != nil {
		return true
	}

	c.drops++
	if wasOnline && time.Since(began) > steadyAge {
		c.drops = 0
	}
	if !c.keepsHangingUp(err) {
		c.duplicateID = false
	} else if c.drops%maxDrops == 0 || wasOnline && !c.duplicateID {
		// findDuplicate takes two seconds, so it does not run after every drop.
		c.duplicateID = a.findDuplicate(ctx, c.broker)
	}
	a.logLoss(c, wasOnline, err)

	steady := wasOnline && c.drops < maxDrops
	// A duplicate id is not the broker's fault, and would follow the agent to the next.
	return c.duplicateID || steady
}

func (a *Agent) clientID() string { return "ledagent-" + a.id }

// keepsHangingUp reports whether a connection that ended with err was closed by
// a broker that keeps dropping the agent.
func (c *candidate) keepsHangingUp(err error) bool {
	return c.drops >= maxDrops && errors.Is(err, client.ErrHungUp)
}

// localPort matches the part of a network error that differs at each attempt.
var localPort = regexp.MustCompile(`:\d+->`)

// recordFailure keeps a failure to get online, and logs it unless it is the same as
// that broker's last. The same line every few seconds would bury the log.
func (c *candidate) recordFailure(log zerolog.Logger, err error, message string) {
	c.lastErr = err
	failure := localPort.ReplaceAllString(err.Error(), "")
	if failure == c.lastFailure {
		return
	}
	c.lastFailure = failure
	log.Warn().Err(err).Msg(message)
}

// logLoss says why a connection ended.
func (a *Agent) logLoss(c *candidate, wasOnline bool, err error) {
	log := a.log.With().Stringer("broker", c.broker.URLs[0]).Logger()
	if wasOnline {
		c.lastFailure = ""
	}
	switch {
	case c.duplicateID:
		log.Error().Str("id", a.id).Msg("the broker keeps dropping the connection: " +
			"another agent probably has the same id (a duplicate); give each its own LEDAGENT_ID")
	case !wasOnline:
		c.recordFailure(log, err, "cannot get online on the broker; still trying")
	case c.keepsHangingUp(err):
		log.Error().Err(err).Str("client_id", a.clientID()).Msg("the broker keeps dropping the connection; " +
			"see its log, and check for a proxy's time limit or another program that uses this client id")
	default:
		log.Warn().Err(err).Msg("lost the broker; reconnecting")
	}
}

// findDuplicate reports whether another agent uses this one's id. A broker does
// not say why it drops a client. So this connects under another client id, and
// looks whether the broker shows the agent as online although it is not.
func (a *Agent) findDuplicate(ctx context.Context, broker settings.Broker) bool {
	if err := sleep(ctx, duplicateWait); err != nil {
		return false
	}
	var shownOnline, sawLiveMessage atomic.Bool
	receive := func(m client.Message) {
		if m.Retained && sawLiveMessage.Load() {
			return // This agent's own "online" can be replayed after its will.
		}
		if !m.Retained {
			sawLiveMessage.Store(true)
		}
		shownOnline.Store(string(m.Payload) == topics.Online)
	}
	// MQTT 3.1.1 brokers need only accept client ids of up to 23 letters and digits.
	clientID := "ledagent" + rand.Text()[:12]
	conn, err := client.Dial(ctx, client.Options{Broker: broker, ClientID: clientID, Receive: receive})
	if err != nil {
		return false
	}
	defer conn.Close()

	if err := conn.Subscribe(ctx, a.base.Status(topics.StatusAvailability)); err != nil {
		return false
	}
	if err := sleep(ctx, duplicateWait); err != nil {
		return false
	}
	return shownOnline.Load()
}

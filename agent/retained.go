package agent

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

// After a burst, the agent probes at most so many times a second.
const (
	probeBurst = 20
	probeRate  = 1
)

// tracker does the input and output for a [retained.Session], which makes the
// decisions. It passes commands through the session to the panels, and holds the
// session's rounds and probes on a connection. trial.go has its trials.
type tracker struct {
	router *router
	log    zerolog.Logger
	// info is the agent's info without a mark, and infoTopic is where it is published.
	info      topics.AgentInfo
	infoTopic string

	// probeDue is signalled when a topic begins to wait for a probe, markDue when the
	// stamp may have to be published, and markCame when the agent's info comes back.
	probeDue, markDue, markCame chan struct{}
	// finalProbe asks for a probe of all that waits. The channel that it carries is closed after that.
	finalProbe chan chan struct{}
	probePace  *rate.Limiter

	// mu is also held while a message or an answer is delivered to the panels. So they
	// get both in the order in which the session saw them, and the answer to a
	// probe cannot be queued behind a newer live message.
	mu      sync.Mutex
	session *retained.Session
	// loggedFlag is the last misuse of the retain flag that was logged.
	loggedFlag retained.FlagUse
}

func newTracker(r *router, session *retained.Session, info topics.AgentInfo, log zerolog.Logger) *tracker {
	return &tracker{
		router:     r,
		log:        log,
		info:       info,
		infoTopic:  topics.Agent(r.prefix, r.id).Status(topics.StatusInfo),
		probeDue:   make(chan struct{}, 1),
		markDue:    make(chan struct{}, 1),
		markCame:   make(chan struct{}, 1),
		finalProbe: make(chan chan struct{}),
		probePace:  rate.NewLimiter(probeRate, probeBurst),
		session:    session,
	}
}

// locked calls use with the session, while holding mu.
func (t *tracker) locked(use func(*retained.Session)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	use(t.session)
}

// withSession is [tracker.locked] for a function with a result, such as a method of the session.
func withSession[Result any](t *tracker, use func(*retained.Session) Result) Result {
	t.mu.Lock()
	defer t.mu.Unlock()
	return use(t.session)
}

// receive hands a command to its panels, if the agent has any at that address, and
// returns what kind of message it is.
func (t *tracker) receive(to topics.Address, m client.Message) retained.Kind {
	t.mu.Lock()
	defer t.mu.Unlock()
	receipt := t.session.Receive(time.Now(), to, m.Payload, m.Retained)
	if receipt.Kind != retained.Duplicate {
		t.router.deliver(to, intake.Message{Payload: m.Payload, Replay: receipt.Kind == retained.Replay, Stamp: receipt.Stamp})
	}
	if receipt.WaitsForProbe {
		signal(t.probeDue)
	}
	if receipt.MarkDue {
		signal(t.markDue)
	}
	if m.Retained && receipt.Kind == retained.Live {
		t.logFlagMisuse()
	}
	return receipt.Kind
}

// holdRound calls subscribe, which subscribes to these groups and to the agent's
// own panels, and waits until the broker has replayed what it retains there.
func (t *tracker) holdRound(ctx context.Context, conn *client.Conn, groups []string, subscribe func() error) (retained.Round, error) {
	t.locked((*retained.Session).BeginRound)
	if err := subscribe(); err != nil {
		return retained.Round{}, err
	}
	if err := t.awaitSilence(ctx, conn); err != nil {
		return retained.Round{}, err
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	round := t.session.EndRound(time.Now(), groups)
	t.logFlagMisuse()
	signal(t.markDue)
	return round, nil
}

// awaitSilence returns once the broker has stopped replaying.
func (t *tracker) awaitSilence(ctx context.Context, conn *client.Conn) error {
	for {
		before := withSession(t, (*retained.Session).ReplayCount)
		if err := sleep(ctx, withSession(t, (*retained.Session).Silence)); err != nil {
			return err
		}
		// A round trip shows that nothing is still on its way, however slow the link.
		// Unsubscribing from a topic is one that needs no access rights.
		if err := conn.Unsubscribe(ctx, t.router.prefix+"/none"); err != nil {
			return err
		}
		if withSession(t, (*retained.Session).ReplayCount) == before {
			return nil
		}
	}
}

// keepProbing holds the probes of one connection as they fall due, until ctx ends.
func (t *tracker) keepProbing(ctx context.Context, conn *client.Conn) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case done := <-t.finalProbe:
			t.probe(ctx, conn, true)
			close(done)
		case <-t.probeDue:
		case <-timer.C:
			t.probe(ctx, conn, false)
		}
		t.locked(func(s *retained.Session) {
			if wait, waiting := s.NextProbe(time.Now()); waiting {
				timer.Reset(wait)
			}
		})
	}
}

// probeBeforeExit probes every topic that still waits. It gives up after limit,
// as it does if the connection has just been lost.
func (t *tracker) probeBeforeExit(limit time.Duration) {
	done := make(chan struct{})
	timeout := time.After(limit)
	select {
	case t.finalProbe <- done:
	case <-timeout:
		return
	}
	select {
	case <-done:
	case <-timeout:
	}
}

// probe asks the broker about the topics that are due, or if it is the final probe
// about all that wait, and gives the answers to the panels.
func (t *tracker) probe(ctx context.Context, conn *client.Conn, final bool) {
	probe := withSession(t, func(s *retained.Session) *retained.Probe { return s.BeginProbe(time.Now(), final) })
	var err error
	if probe.NeedsBroker() && !final {
		err = t.probePace.Wait(ctx)
	}
	if probe.NeedsBroker() && err == nil {
		err = t.subscribeAgain(ctx, conn, probe)
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	if err != nil {
		t.session.AbandonProbe(time.Now(), probe)
		return
	}
	answers, stamp := t.session.EndProbe(time.Now(), probe)
	for _, answer := range answers {
		t.router.deliver(answer.To, intake.Message{Probed: true, Retains: answer.Sum, Stamp: stamp})
	}
	if len(answers) > 0 {
		signal(t.markDue)
	}
}

// subscribeAgain makes the broker replay the topics of a probe, and waits for that.
func (t *tracker) subscribeAgain(ctx context.Context, conn *client.Conn, probe *retained.Probe) error {
	var filters, exact []string
	for _, filter := range probe.Filters {
		filters = append(filters, commandTopic(t.router.commandBase(filter.Group), filter.Command, "+"))
	}
	for _, to := range probe.Exact {
		base := topics.Panel(t.router.prefix, to.Agent, to.Panel)
		if to.Group != "" {
			base = topics.Group(t.router.prefix, to.Group)
		}
		exact = append(exact, commandTopic(base, to.Command, to.Page))
	}

	err := conn.Subscribe(ctx, append(filters, exact...)...)
	if err == nil {
		err = t.awaitSilence(ctx, conn)
	}
	if len(exact) == 0 {
		return err
	}
	// Even after an error, the broker may have granted some of them.
	unsubscribeErr := conn.Unsubscribe(ctx, exact...)
	return errors.Join(err, unsubscribeErr)
}

// commandTopic returns the topic of a command. page counts only for a page.
func commandTopic(base topics.Base, name topics.Command, page string) string {
	if name == topics.Page && page != "" {
		return base.Page(page)
	}
	return base.Command(name)
}

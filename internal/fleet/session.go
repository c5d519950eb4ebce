// Package fleet looks at agents and commands them, through their broker alone.
//
// Anyone who can publish can put anything on a broker, so all the text that
// this package returns is safe to print on a terminal.
package fleet

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
)

// MQTT does not mark the end of the retained messages, and some brokers send
// them late and in any order. They are taken to be over after a silence.
const (
	// shortSilence is enough when all that is expected has come, unless the
	// broker has already been slower than that.
	shortSilence = 300 * time.Millisecond
	// longSilence is needed to conclude that something is not there.
	longSilence = 2 * time.Second
)

// Client says where a fleet is. Each of its methods makes its own connection.
type Client struct {
	Broker      settings.Broker
	TopicPrefix string
}

// session is a connection whose messages go to one handler.
type session struct {
	*client.Conn
	prefix string
	// news is signalled after each message.
	news chan struct{}
	// release stops the session from ending with its context.
	release func() bool

	// mu is held around the handler, and so guards whatever that writes to.
	mu      sync.Mutex
	handle  func(client.Message)
	replays int
	// stirred is when the last subscription was made or retained message came,
	// and slowest is the longest that one of those has followed it.
	stirred time.Time
	slowest time.Duration
}

// open returns a session on the first broker with which begin succeeds. Like an
// agent, it passes over one that takes the login and then stalls or refuses.
// largest is as in [client.Options].
func (c Client) open(ctx context.Context, largest int, begin func(*session) error) (*session, error) {
	var errs []error
	for _, u := range c.Broker.URLs {
		s, err := c.dial(ctx, u, largest)
		if err == nil {
			if err = begin(s); err == nil {
				return s, nil
			}
			s.Close()
			err = fmt.Errorf("%s: %w", u, printableError{err})
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		errs = append(errs, err)
	}
	if len(errs) == 0 {
		return nil, errors.New("no broker is configured")
	}
	return nil, errors.Join(errs...)
}

func (c Client) dial(ctx context.Context, u *url.URL, largest int) (s *session, err error) {
	s = &session{prefix: c.TopicPrefix, news: make(chan struct{}, 1), handle: func(client.Message) {}}
	c.Broker.URLs = []*url.URL{u}
	// An agent's client id has a hyphen after the name, so this can evict none.
	s.Conn, err = client.Dial(ctx, client.Options{Broker: c.Broker, ClientID: "ledagent" + newID(), Largest: largest, Receive: s.receive})
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the broker: %w", printableError{err})
	}
	s.release = context.AfterFunc(ctx, s.Abort)
	return s, nil
}

// newID is short enough for the 23 characters of a client id that every broker takes.
func newID() string { return rand.Text()[:12] }

func (s *session) Close() {
	s.release()
	s.Conn.Close()
}

func (s *session) receive(m client.Message) {
	s.locked(func() {
		if m.Retained {
			now := time.Now()
			s.replays, s.slowest, s.stirred = s.replays+1, max(s.slowest, now.Sub(s.stirred)), now
		}
		s.handle(m)
	})
	select {
	case s.news <- struct{}{}:
	default:
	}
}

// onMessage sets the handler.
func (s *session) onMessage(handle func(client.Message)) { s.locked(func() { s.handle = handle }) }

// newestOnly keeps a retained message that comes late from undoing a live one.
// It suits topics on which every message is retained.
func newestOnly(handle func(client.Message)) func(client.Message) {
	live := map[string]bool{}
	return func(m client.Message) {
		if !m.Retained {
			live[m.Topic] = true
		} else if live[m.Topic] {
			return
		}
		handle(m)
	}
}

func (s *session) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// ask subscribes, and takes in the retained messages that come at once. It takes
// one filter at a time, because a broker drops what overflows its queue for a
// client: by default, Mosquitto's holds a thousand messages.
func (s *session) ask(ctx context.Context, filters ...string) error {
	for _, filter := range filters {
		if err := s.askAtOnce(ctx, filter); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) askAtOnce(ctx context.Context, filters ...string) error {
	stir := func() { s.stirred = time.Now() }
	s.locked(stir)
	if err := s.Subscribe(ctx, filters...); err != nil {
		return err
	}
	s.locked(stir)
	_, err := s.drain(ctx)
	return err
}

// drain makes round trips until one brings no retained message, so that none is
// still on its way, however slow the link. It says whether any came.
func (s *session) drain(ctx context.Context) (more bool, err error) {
	for ; ; more = true {
		var before, after int
		s.locked(func() { before = s.replays })
		// Unsubscribing is a round trip that needs no rights.
		if err := s.Unsubscribe(ctx, s.prefix+"/none"); err != nil {
			return more, fmt.Errorf("reading the retained messages: %w", err)
		}
		if s.locked(func() { after = s.replays }); after == before {
			return more, nil
		}
	}
}

// settle waits for the last of the retained messages that were asked for.
// whole says whether all that is expected has come, and is called with mu held.
func (s *session) settle(ctx context.Context, whole func() bool) error {
	for {
		var left time.Duration
		s.locked(func() {
			silence := longSilence
			if s.replays > 0 && whole() {
				silence = min(max(shortSilence, 2*s.slowest), longSilence)
			}
			left = time.Until(s.stirred.Add(silence))
		})
		if left <= 0 {
			if more, err := s.drain(ctx); !more || err != nil {
				return err
			}
			continue
		}
		select {
		case <-time.After(min(left, shortSilence)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func always() bool { return true }
func never() bool  { return false }

// publish returns once the broker has the messages. Its access rules may still
// drop them, which MQTT 3.1.1 does not report.
func (s *session) publish(ctx context.Context, messages ...client.Message) error {
	for _, m := range messages {
		if err := s.Publish(m); err != nil {
			return fmt.Errorf("publishing: %w", printableError{err})
		}
	}
	if err := s.Flush(ctx); err != nil {
		return fmt.Errorf("publishing: %w", printableError{err})
	}
	return nil
}

func lost(cause error) error { return fmt.Errorf("lost the broker: %w", printableError{cause}) }

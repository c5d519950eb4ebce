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

// Client says where a fleet is. Each of its methods makes its own connection.
type Client struct {
	Broker      settings.Broker
	TopicPrefix string
}

// session is a connection whose messages all go to one handler.
type session struct {
	*client.Conn
	prefix string
	// received is signalled after the handler has taken a message.
	received chan struct{}
	// stopAborting undoes the arrangement that aborts the connection when the
	// context of dial ends.
	stopAborting func() bool

	// mu is held while the handler runs. So it guards the fields below, and
	// also everything that the handler writes to.
	mu      sync.Mutex
	handler func(client.Message)
	// replays counts the retained messages that have come.
	replays int
	// lastActivity is when the last subscription was made, or the last
	// retained message came.
	lastActivity time.Time
	// longestGap is the longest time from such an activity to the next
	// retained message. It shows how slow this broker is.
	longestGap time.Duration
}

// open returns a session with the first broker on which begin succeeds. Like an
// agent, it passes over a broker that takes the login and then stalls or
// refuses. largest is the size of the largest payload that will be published.
func (c Client) open(ctx context.Context, largest int, begin func(*session) error) (*session, error) {
	if len(c.Broker.URLs) == 0 {
		return nil, errors.New("no broker is configured")
	}
	var errs []error
	for _, u := range c.Broker.URLs {
		s, err := c.openAt(ctx, u, largest, begin)
		if err == nil {
			return s, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		errs = append(errs, err)
	}
	return nil, errors.Join(errs...)
}

func (c Client) openAt(ctx context.Context, u *url.URL, largest int, begin func(*session) error) (*session, error) {
	s, err := c.dial(ctx, u, largest)
	if err != nil {
		return nil, err
	}
	if err := begin(s); err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", u, printableError{err})
	}
	return s, nil
}

func (c Client) dial(ctx context.Context, u *url.URL, largest int) (*session, error) {
	s := &session{prefix: c.TopicPrefix, received: make(chan struct{}, 1), handler: func(client.Message) {}}
	broker := c.Broker
	broker.URLs = []*url.URL{u}
	// A broker drops a client when another connects with the same id. An
	// agent's id has a hyphen after "ledagent", so this one cannot match it.
	clientID := "ledagent" + randomID()
	conn, err := client.Dial(ctx, client.Options{Broker: broker, ClientID: clientID, Largest: largest, Receive: s.receive})
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the broker: %w", printableError{err})
	}
	s.Conn = conn
	s.stopAborting = context.AfterFunc(ctx, s.Abort)
	return s, nil
}

// randomIDLength keeps a client id within the 23 characters that every broker must take.
const randomIDLength = 12

func randomID() string { return rand.Text()[:randomIDLength] }

// Close disconnects from the broker.
func (s *session) Close() {
	s.stopAborting()
	s.Conn.Close()
}

// receive runs on the connection's goroutine, for each message.
func (s *session) receive(m client.Message) {
	s.mu.Lock()
	if m.Retained {
		now := time.Now()
		s.replays++
		s.longestGap = max(s.longestGap, now.Sub(s.lastActivity))
		s.lastActivity = now
	}
	s.handler(m)
	s.mu.Unlock()

	select {
	case s.received <- struct{}{}:
	default: // a signal is waiting already
	}
}

func (s *session) setHandler(handler func(client.Message)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.handler = handler
}

// locked returns the result of f, which may use what the session's handler writes.
func locked[T any](s *session, f func() T) T {
	s.mu.Lock()
	defer s.mu.Unlock()
	return f()
}

// await returns when done is true or the time is up. Running out of time is no
// error. done is called with mu held, at the start and after messages have come.
func (s *session) await(ctx context.Context, done func() bool, timeout time.Duration) error {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	for !locked(s, done) {
		select {
		case <-s.received:
		case <-timer.C:
			return nil
		case err := <-s.Lost():
			return lostBroker(err)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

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

// deletion returns the message that makes a broker delete what it retains on a topic.
func deletion(topic string) client.Message { return client.Message{Topic: topic, Retained: true} }

func lostBroker(cause error) error { return fmt.Errorf("lost the broker: %w", printableError{cause}) }

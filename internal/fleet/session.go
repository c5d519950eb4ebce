// Package fleet looks at agents and commands them, through their broker alone.
//
// Anyone who can publish can put anything on a broker, so all the text that
// this package returns is safe to print on a terminal.
package fleet

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"time"

	"ledagent/internal/link"
	"ledagent/internal/settings"
)

// lull covers the time that a message takes from paho's reader to its handler,
// in which the answer to a later request can overtake it.
const lull = 40 * time.Millisecond

// Client says where a fleet is. Each of its methods makes its own connection.
type Client struct {
	Broker      settings.Broker
	TopicPrefix string
}

// session is a connection whose messages go to one handler.
type session struct {
	*link.Conn
	prefix string
	// news is signalled after each message.
	news chan struct{}

	// mu is held around the handler, and so guards whatever that writes to.
	mu      sync.Mutex
	replays int
}

func (c Client) dial(ctx context.Context, handle func(link.Message)) (*session, error) {
	s := &session{prefix: c.TopicPrefix, news: make(chan struct{}, 1)}
	var err error
	s.Conn, err = link.Dial(ctx, link.Options{
		Broker: c.Broker,
		// An agent's has a hyphen after the name, so this can evict none.
		ClientID: "ledagent" + newID(),
		Receive: func(m link.Message) {
			s.locked(func() {
				if m.Retained {
					s.replays++
				}
				handle(m)
			})
			select {
			case s.news <- struct{}{}:
			default:
			}
		},
	})
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the broker: %w", printableError{err})
	}
	return s, nil
}

// newID is short enough for the 23 characters of a client id that every broker takes.
func newID() string { return rand.Text()[:12] }

func (s *session) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// read subscribes, and returns once the retained messages have been handled.
// It takes one filter at a time, because a broker drops what overflows its
// queue for a client: by default, Mosquitto's holds a thousand messages.
func (s *session) read(ctx context.Context, filters ...string) error {
	for i, filter := range filters {
		if err := s.Subscribe(ctx, filter); err != nil {
			return err
		}
		var pause time.Duration
		if i == len(filters)-1 {
			pause = lull
		}
		if err := s.settle(ctx, pause); err != nil {
			return err
		}
	}
	return nil
}

// settle waits for the end of the retained messages, which MQTT does not mark.
// A broker answers in order, so they are over when a round trip brings no more,
// however slow the link. Unsubscribing is a round trip that needs no rights.
func (s *session) settle(ctx context.Context, pause time.Duration) error {
	for {
		var before, after int
		s.locked(func() { before = s.replays })
		if err := s.Unsubscribe(ctx, s.prefix+"/none"); err != nil {
			return fmt.Errorf("reading the retained messages: %w", err)
		}
		time.Sleep(pause)
		if s.locked(func() { after = s.replays }); after == before {
			return nil
		}
	}
}

// publish returns once the broker has the messages. Its access rules may still
// drop them, which MQTT 3.1.1 does not report.
func (s *session) publish(ctx context.Context, messages ...link.Message) error {
	for _, m := range messages {
		if err := s.Publish(m); err != nil {
			return fmt.Errorf("publishing: %w", err)
		}
	}
	if err := s.Flush(ctx); err != nil {
		return fmt.Errorf("publishing: %w", err)
	}
	return nil
}

func lost(cause error) error { return fmt.Errorf("lost the broker: %w", printableError{cause}) }

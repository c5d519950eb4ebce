package fleet

import (
	"context"
	"fmt"
	"time"

	"ledagent/internal/mqtt/client"
)

// A broker replays its retained messages to a new subscription. MQTT does not
// mark the end of that replay, and some brokers send it late and in any order.
// So the replay is taken to be over after a silence.
const (
	// shortSilence is enough when all that is expected has come, unless the
	// broker has already been slower than that.
	shortSilence = 300 * time.Millisecond
	// longSilence is needed to conclude that something is not there.
	longSilence = 2 * time.Second
)

// ignoreStaleReplays wraps a handler so that a retained message that comes late
// cannot undo a live one on the same topic. It suits only topics on which every
// message is published as retained.
func ignoreStaleReplays(handler func(client.Message)) func(client.Message) {
	seenLive := map[string]bool{}
	return func(m client.Message) {
		if m.Retained && seenLive[m.Topic] {
			return
		}
		if !m.Retained {
			seenLive[m.Topic] = true
		}
		handler(m)
	}
}

// subscribeEach subscribes to one filter at a time, and takes in what the
// broker replays at once before it goes on to the next. A broker drops what
// overflows its queue for a client, and by default Mosquitto's queue holds only
// a thousand messages.
func (s *session) subscribeEach(ctx context.Context, filters ...string) error {
	for _, filter := range filters {
		if err := s.subscribeTogether(ctx, filter); err != nil {
			return err
		}
	}
	return nil
}

// subscribeTogether subscribes to the filters in one request, and takes in what
// the broker replays at once. awaitReplay waits for any that comes later.
func (s *session) subscribeTogether(ctx context.Context, filters ...string) error {
	// A replay may come before the acknowledgement or after it, so both the
	// request and the acknowledgement count as activity.
	s.noteActivity()
	if err := s.Subscribe(ctx, filters...); err != nil {
		return err
	}
	s.noteActivity()
	_, err := s.drain(ctx)
	return err
}

func (s *session) noteActivity() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastActivity = time.Now()
}

func (s *session) replayCount() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.replays
}

// drain makes round trips to the broker until one brings no retained message.
// Then none is still on its way, however slow the network is. It returns how
// many retained messages came meanwhile.
func (s *session) drain(ctx context.Context) (int, error) {
	atStart := s.replayCount()
	before := atStart
	for {
		// Unsubscribing from a topic that nobody uses is a round trip that needs no rights.
		if err := s.Unsubscribe(ctx, s.prefix+"/none"); err != nil {
			return 0, fmt.Errorf("reading the retained messages: %w", err)
		}
		after := s.replayCount()
		if after == before {
			return after - atStart, nil
		}
		before = after
	}
}

// awaitReplay waits until the broker has replayed all that was subscribed to.
// isComplete reports whether everything that is expected has come, which
// shortens the wait. It is called with mu held.
func (s *session) awaitReplay(ctx context.Context, isComplete func() bool) error {
	for {
		if left := s.silenceLeft(isComplete); left > 0 {
			// Wake up early, since the replay may become complete meanwhile.
			select {
			case <-time.After(min(left, shortSilence)):
				continue
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		// The silence could be a slow network's, so a round trip must confirm it.
		arrived, err := s.drain(ctx)
		if err != nil || arrived == 0 {
			return err
		}
	}
}

// silenceLeft returns how much longer the broker must stay silent for the replay to count as over.
func (s *session) silenceLeft(isComplete func() bool) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	silence := longSilence
	if s.replays > 0 && isComplete() {
		silence = min(max(shortSilence, 2*s.longestGap), longSilence)
	}
	return time.Until(s.lastActivity.Add(silence))
}

// alwaysComplete is for awaitReplay when no particular message is expected, and
// a short silence will do.
func alwaysComplete() bool { return true }

// neverComplete is for awaitReplay when missing a late message would do harm.
func neverComplete() bool { return false }

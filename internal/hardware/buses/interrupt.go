package buses

import (
	"context"
	"time"

	"ledagent/hw"
)

const (
	// edgeTimeout bounds one wait for an edge. Halt only interrupts a wait that has
	// begun, so without a bound a Halt just before it would be lost for good.
	edgeTimeout = time.Second
	// edgeGap is the pause after each wait. It keeps a chattering pin from filling the bus with polls.
	edgeGap = 50 * time.Millisecond
	// missingPinGap is how often Watch looks whether a missing pin has been taken.
	missingPinGap = time.Second
)

// Alerts returns a channel that gets a signal when INTB or FAULTB has fallen,
// while [Board.Watch] runs.
func (b *Board) Alerts() <-chan struct{} { return b.alerts }

// Watch waits for INTB or FAULTB to fall, until ctx ends. If the panel has no
// such pin, it returns at once.
func (b *Board) Watch(ctx context.Context) {
	pin := b.pinFor(hw.INTB) // this finds FAULTB too
	if pin == nil {
		return
	}
	for ctx.Err() == nil {
		b.host.mu.Lock()
		l := pin.line
		b.host.mu.Unlock()

		pause := missingPinGap
		if l != nil {
			b.host.relayEdge(ctx, l)
			pause = edgeGap
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// relayEdge waits for one edge on a line, and alerts every panel on that line.
// They all wait on it, but the kernel gives each edge to only one of them.
func (h *Host) relayEdge(ctx context.Context, l *line) {
	stopWatching := context.AfterFunc(ctx, func() {
		_ = l.Halt() // if this fails, edgeTimeout ends the wait
	})
	defer stopWatching()

	fell := l.WaitForEdge(edgeTimeout)
	if !fell {
		return
	}
	for _, user := range h.usersOf(l) {
		select {
		case user.alerts <- struct{}{}:
		default: // an alert is waiting already
		}
	}
}

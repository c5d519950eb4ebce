package ddp

import (
	"errors"
	"io"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"ledagent/internal/sys/nonblock"
)

const (
	// streamLife is the silence after which a sender is taken to have gone.
	streamLife = 2500 * time.Millisecond
	// readRetryDelay keeps a socket that fails at once from taking all the processor.
	readRetryDelay = 100 * time.Millisecond
	bytesPerPixel  = 3
)

// Display is one panel.
type Display struct {
	Pixels int
	// Show must not block, nor keep the bytes, which are red, green and blue for each pixel.
	Show func(rgb []byte)
}

// span is a display's part of the buffer.
type span struct {
	Display
	start, end int
	// dirty is set while the span has data that is not yet shown.
	dirty   bool
	shownAt time.Time
}

// Receiver gives displays consecutive ranges of one buffer of pixels.
type Receiver struct {
	log    zerolog.Logger
	spans  []span
	buffer []byte
	// senderPushes is set once the sender has ended a frame with a push. Its packets
	// then wait for the next push. Those of other senders show at once.
	senderPushes bool
	heardAt      time.Time

	taken   atomic.Uint64
	dropped [len(Faults)]atomic.Uint64
}

// NewReceiver returns a receiver for displays, in the order of their ranges.
func NewReceiver(displays []Display, log zerolog.Logger) *Receiver {
	r := &Receiver{log: log}
	size := 0
	for _, d := range displays {
		start := size
		size += bytesPerPixel * d.Pixels
		r.spans = append(r.spans, span{Display: d, start: start, end: size})
	}
	r.buffer = make([]byte, size)
	return r
}

// Serve takes packets until conn is closed. It answers none.
func (r *Receiver) Serve(conn net.Conn) {
	socket := nonblock.New(conn)
	// The kernel cuts a datagram to fit, so one byte more shows that it was too long.
	datagram := make([]byte, headerSize+timecodeSize+maxData+1)
	for {
		n, err := socket.Read(datagram)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err == nil, errors.Is(err, io.EOF): // EOF is an empty datagram
			r.receive(datagram[:n], time.Now())
		default:
			r.log.Debug().Err(err).Msg("cannot read a DDP packet")
			time.Sleep(readRetryDelay)
		}
	}
}

func (r *Receiver) receive(datagram []byte, now time.Time) {
	p, fault := parse(datagram, len(r.buffer))
	if fault != "" {
		r.drop(fault, len(datagram))
		return
	}
	r.taken.Add(1)
	if now.Sub(r.heardAt) >= streamLife {
		r.senderPushes = false // this may be another sender
	}
	if p.push {
		r.senderPushes = true
	}
	r.heardAt = now

	r.write(p)
	if p.push || !r.senderPushes {
		r.show(now)
	}
}

// drop counts a bad packet, and logs the first of each kind.
func (r *Receiver) drop(fault Fault, size int) {
	count := r.dropCounter(fault).Add(1)
	if count > 1 {
		return
	}
	r.log.Warn().Str("reason", string(fault)).Int("bytes", size).Int("pixels", len(r.buffer)/bytesPerPixel).
		Msg("dropped a DDP packet, and will only count more of its kind; the sender must send RGB, for no more than these pixels")
}

func (r *Receiver) write(p packet) {
	copy(r.buffer[p.offset:], p.data)
	for i := range r.spans {
		s := &r.spans[i]
		if p.overlaps(s.start, s.end) {
			s.dirty = true
		}
	}
}

// show ends a frame. Only the displays that got data show it, so a panel that the
// sender leaves out keeps its own picture. A frame with no data at all keeps the
// stream alive on the displays that are showing it.
func (r *Receiver) show(now time.Time) {
	isKeepAlive := !slices.ContainsFunc(r.spans, func(s span) bool { return s.dirty })
	for i := range r.spans {
		s := &r.spans[i]
		isStreaming := now.Sub(s.shownAt) < streamLife
		if s.dirty || (isKeepAlive && isStreaming) {
			s.Show(r.buffer[s.start:s.end])
			s.dirty = false
			s.shownAt = now
		}
	}
}

func (r *Receiver) dropCounter(f Fault) *atomic.Uint64 {
	return &r.dropped[slices.Index(Faults[:], f)]
}

// Taken returns the number of good packets so far.
func (r *Receiver) Taken() uint64 { return r.taken.Load() }

// Dropped returns the number of packets so far with that fault.
func (r *Receiver) Dropped(f Fault) uint64 { return r.dropCounter(f).Load() }

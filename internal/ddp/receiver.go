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

// streamLife is the silence after which a sender is taken to have gone.
const streamLife = 2500 * time.Millisecond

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
	// written is set until what was written is shown.
	written bool
	shownAt time.Time
}

// Receiver gives displays consecutive ranges of one buffer of pixels.
type Receiver struct {
	log    zerolog.Logger
	spans  []span
	buffer []byte
	// pushes is set once the sender has shown that it marks the ends of its frames.
	pushes  bool
	heardAt time.Time

	taken   atomic.Uint64
	dropped [len(Faults)]atomic.Uint64
}

// NewReceiver returns a receiver for displays, in the order of their ranges.
func NewReceiver(displays []Display, log zerolog.Logger) *Receiver {
	r, size := &Receiver{log: log}, 0
	for _, d := range displays {
		r.spans = append(r.spans, span{Display: d, start: size, end: size + 3*d.Pixels})
		size += 3 * d.Pixels
	}
	r.buffer = make([]byte, size)
	return r
}

// Serve takes packets until conn is closed. It answers none.
func (r *Receiver) Serve(conn net.Conn) {
	// The kernel cuts a datagram to fit, so one byte more shows that it was too long.
	socket, datagram := nonblock.New(conn), make([]byte, headerSize+timecodeSize+maxData+1)
	for {
		switch n, err := socket.Read(datagram); {
		case errors.Is(err, net.ErrClosed):
			return
		case err == nil, errors.Is(err, io.EOF):
			r.receive(datagram[:n], time.Now())
		default:
			r.log.Debug().Err(err).Msg("cannot read a DDP packet")
			time.Sleep(100 * time.Millisecond)
		}
	}
}

func (r *Receiver) receive(datagram []byte, now time.Time) {
	p, fault := parse(datagram, len(r.buffer))
	if fault != "" {
		if r.dropped[slices.Index(Faults[:], fault)].Add(1) == 1 {
			r.log.Warn().Str("reason", string(fault)).Int("bytes", len(datagram)).Int("pixels", len(r.buffer)/3).
				Msg("dropped a DDP packet, and will only count more of its kind; the sender must send RGB, for no more than these pixels")
		}
		return
	}
	r.taken.Add(1)
	r.pushes, r.heardAt = p.push || r.pushes && now.Sub(r.heardAt) < streamLife, now
	copy(r.buffer[p.offset:], p.data)
	written := false
	for i := range r.spans {
		s := &r.spans[i]
		s.written = s.written || len(p.data) > 0 && p.offset < s.end && p.offset+len(p.data) > s.start
		written = written || s.written
	}
	if r.pushes && !p.push {
		return
	}
	// A panel that the sender leaves out keeps its own picture, and a push alone keeps the stream alive.
	for i := range r.spans {
		if s := &r.spans[i]; s.written || !written && now.Sub(s.shownAt) < streamLife {
			s.Show(r.buffer[s.start:s.end])
			s.written, s.shownAt = false, now
		}
	}
}

// Taken counts the good packets.
func (r *Receiver) Taken() uint64 { return r.taken.Load() }

// Dropped counts the packets with a fault.
func (r *Receiver) Dropped(f Fault) uint64 { return r.dropped[slices.Index(Faults[:], f)].Load() }

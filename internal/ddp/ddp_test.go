package ddp

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

func datagram(flags, dataType byte, offset uint32, data string) []byte {
	header := binary.BigEndian.AppendUint32([]byte{flags, 1, dataType, 1}, offset)
	return append(binary.BigEndian.AppendUint16(header, uint16(len(data))), data...)
}

// bench has a panel a of two pixels and a panel b of one.
type bench struct {
	*Receiver
	now   time.Time
	shown []string
}

func newBench() *bench {
	b := &bench{now: time.Unix(1e9, 0)}
	display := func(name string, pixels int) Display {
		return Display{pixels, func(rgb []byte) {
			b.shown = append(b.shown, name+"="+string(bytes.ReplaceAll(rgb, []byte{0}, []byte("."))))
		}}
	}
	b.Receiver = NewReceiver([]Display{display("a", 2), display("b", 1)}, zerolog.Nop())
	return b
}

func (b *bench) send(datagram []byte) string {
	b.shown = nil
	b.receive(datagram, b.now)
	return strings.Join(b.shown, " ")
}

func TestAStream(t *testing.T) {
	b := newBench()
	for i, step := range []struct {
		wait     time.Duration
		datagram []byte
		want     string
	}{
		{0, datagram(0x40, 0x0B, 0, "abc"), "a=abc..."}, // until a first push, every packet shows
		{0, datagram(0x41, 0x8B, 3, "defghi"), "a=abcdef b=ghi"},
		{0, datagram(0x40, 0x00, 1, "B"), ""},
		{0, datagram(0x41, 0x01, 99, ""), "a=aBcdef"},
		{2 * time.Second, datagram(0x41, 0x0B, 0, ""), "a=aBcdef b=ghi"},
		{0, append(datagram(0x51, 0x0B, 6, "tim")[:10], "TIMEGHI"...), "b=GHI"},
		{3 * time.Second, datagram(0x40, 0x0B, 0, "A"), "a=ABcdef"}, // another sender
	} {
		if b.now = b.now.Add(step.wait); b.send(step.datagram) != step.want {
			t.Errorf("step %d shows %q, want %q", i, b.shown, step.want)
		}
	}
}

func TestBadPacketsAreDroppedAndCounted(t *testing.T) {
	good := datagram(0x41, 0x0B, 0, "abc")
	for fault, datagrams := range map[Fault][][]byte{
		Short: {nil, good[:9], good[:12], datagram(0x51, 0x0B, 0, "abc")},
		Stray: {
			[]byte("M-SEARCH * HTTP/1.1"), datagram(0x81, 0x0B, 0, "abc"), datagram(0x42, 0x0B, 0, ""), datagram(0x41, 0x1B, 0, "abcd"),
			datagram(0x41, 0x0C, 0, "aabbcc"), append([]byte{0x41, 1, 0x0B, 250}, good[4:]...),
		},
		Oversized: {
			datagram(0x41, 0x0B, 7, "abc"), datagram(0x41, 0x0B, 0xFFFFFFFF, "abc"), datagram(0x41, 0x0B, 0, strings.Repeat("x", 1441)),
			append(datagram(0x41, 0x0B, 0, "abc"), make([]byte, 1438)...),
		},
	} {
		b := newBench()
		for _, d := range datagrams {
			if shown := b.send(d); shown != "" {
				t.Errorf("% x shows %s", d, shown)
			}
		}
		if b.Dropped(fault) != uint64(len(datagrams)) || b.Taken() != 0 || b.send(good) != "a=abc..." {
			t.Errorf("%d of %d count as %s, and then it shows %q", b.Dropped(fault), len(datagrams), fault, b.shown)
		}
	}
}

func TestAPacketAllocatesNothing(t *testing.T) {
	r, d := NewReceiver([]Display{{1, func([]byte) {}}}, zerolog.Nop()), datagram(0x41, 0x0B, 0, "abc")
	if n := testing.AllocsPerRun(10, func() { r.receive(d, time.Time{}) }); n > 0 || r.Taken() == 0 {
		t.Errorf("%v allocations for each of %d", n, r.Taken())
	}
}

func FuzzReceive(f *testing.F) {
	f.Add(datagram(0x40, 0x0B, 0, "abc"), datagram(0x51, 0x01, 3, "defgh"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		b := newBench()
		for _, d := range [][]byte{first, second} {
			taken, before := b.Taken(), string(b.buffer)
			if shown := b.send(d); b.Taken() == taken && (shown != "" || string(b.buffer) != before) {
				t.Errorf("% x was dropped, but had an effect", d)
			}
		}
		if counted := b.Taken() + b.Dropped(Short) + b.Dropped(Stray) + b.Dropped(Oversized); counted != 2 {
			t.Errorf("%d of two were counted", counted)
		}
	})
}

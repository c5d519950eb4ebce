package is31fl3749

import (
	"slices"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/spi"
)

// Everything in this file is a reading of the datasheet's text that has not
// been connectTried on silicon. If a real board stays dark, look here first.
//
//   - The SPI mode is 0. VSB is the same waveform, with LAT as chip select.
//   - A command byte comes first, then its data with the top bit first: CS23
//     down to CS0, and bit 47 of a function register first (Table 3).
//   - A cascade takes one command of equal length for each chip within one chip
//     select, the farthest chip first.
//   - A read is the command, a chip-select pulse, then 48 clocks for each chip,
//     the farthest first, with the value in the low bits.
//   - SSD = 1 is shutdown (Table 6), although Tables 20 and 21 ask for it before
//     an Update. Updates are sent with SSD = 0.
//   - TSD = 1 enables thermal shutdown (Table 13), although the prose says 0.
const (
	spiMode     = spi.Mode0
	bitsPerWord = 8

	fc0Shutdown        = 1 << 0
	fc1ThermalShutdown = 1 << 7

	// wordSize is the length in bytes of a function register, and of any reply.
	wordSize = 6
)

// Linux's spidev copies a transfer into one buffer, where it pads each packet for DMA.
const (
	usualBufferSize = 4096
	largestPadding  = 128
)

// packetsPerIoctl is how many packets the port of hw.OpenSPI sends in one ioctl.
const packetsPerIoctl = 4

// wire queues commands for a cascade and sends them in as few ioctls as these
// limits allow. After the first failure it sends nothing until err
// is cleared.
type wire struct {
	conn  spi.Conn
	chips int
	// limit is the size of the kernel's buffer.
	limit int
	err   error

	// batching lets commands share an ioctl. Without it, only those do that were
	// reserved together.
	batching bool
	// reserved counts the packets that have room reserved and are yet to be queued.
	reserved int

	// used is how much of the limit the queued packets take.
	used    int
	buffer  []byte
	packets []spi.Packet
}

// use makes the wire send on a connection.
func (w *wire) use(c spi.Conn) {
	w.conn = c
	w.limit = usualBufferSize
	if l, ok := c.(conn.Limits); ok && l.MaxTxSize() > 0 {
		w.limit = l.MaxTxSize()
	}
}

// packet queues n zero bytes under one chip select. They are the caller's to
// fill until it queues another.
func (w *wire) packet(n int, reply []byte) []byte {
	if w.reserved == 0 {
		w.reserve(n)
	}
	w.reserved--
	w.used += paddedSize(n)
	start := len(w.buffer)
	w.buffer = slices.Grow(w.buffer, n)[:start+n]
	clear(w.buffer[start:])
	w.packets = append(w.packets, spi.Packet{W: w.buffer[start:], R: reply})
	return w.buffer[start:]
}

// reserve makes sure that the next packets, of these sizes, go out in one ioctl.
func (w *wire) reserve(sizes ...int) {
	used := w.used
	for _, n := range sizes {
		used += paddedSize(n)
	}
	if !w.batching || used > w.limit || len(w.packets)+len(sizes) > packetsPerIoctl {
		w.flush()
	}
	w.reserved = len(sizes)
}

// paddedSize returns the most that a packet of n bytes takes of spidev's buffer.
func paddedSize(n int) int { return (n + largestPadding - 1) / largestPadding * largestPadding }

// message is one command for every chip of the cascade.
type message struct {
	bytes []byte
	// size is the length of one chip's command with its data.
	size int
}

// command queues a command for every chip, with dataSize zero bytes for the caller to set.
func (w *wire) command(code byte, dataSize int) message {
	m := message{w.packet(w.chips*(1+dataSize), nil), 1 + dataSize}
	for i := 0; i < len(m.bytes); i += m.size {
		m.bytes[i] = code
	}
	return m
}

// set puts the i-th value of a chip's data, counted from the low end, in a
// field of width bytes.
func (m message) set(chip, i, width int, value uint64) {
	end := len(m.bytes) - chip*m.size - i*width
	for b := range width {
		m.bytes[end-1-b] = byte(value >> (8 * b))
	}
}

// reply holds one word from every chip.
type reply []byte

// read queues a read. The reply is there after the next flush.
func (w *wire) read(code byte, into reply) {
	w.reserve(w.chips, len(into))
	w.command(code, 0)
	w.packet(len(into), into)
}

// word returns the answer of one chip.
func (r reply) word(chip int) uint64 {
	var value uint64
	end := len(r) - chip*wordSize
	for _, b := range r[end-wordSize : end] {
		value = value<<8 | uint64(b)
	}
	return value
}

// flush sends the queued packets.
func (w *wire) flush() {
	if w.err == nil && len(w.packets) > 0 {
		w.err = w.conn.TxPackets(w.packets)
	}
	w.used = 0
	w.buffer = w.buffer[:0]
	w.packets = w.packets[:0]
}

// Package ddp receives live pictures by the Distributed Display Protocol, which
// LedFx, xLights, Hyperion and WLED send.
//
// packet.go reads one datagram. receiver.go joins packets into frames, and shares
// each frame out among the panels.
package ddp

import "encoding/binary"

const (
	headerSize   = 10
	timecodeSize = 4
	maxData      = 1440

	// The header's first byte holds the version and the flags.
	versionMask  = 0xC0
	version1     = 0x40
	flagTimecode = 0x10
	flagStorage  = 0x08
	flagReply    = 0x04
	flagQuery    = 0x02
	flagPush     = 0x01

	// The header's fourth byte says whom the packet is for.
	toDisplay = 1
	toAll     = 255
)

// Fault is why a packet is dropped.
type Fault string

// The faults.
const (
	// Short is a packet that ends before its header says.
	Short Fault = "short"
	// Stray is one that is not DDP, or not 8-bit RGB for a display.
	Stray Fault = "stray"
	// Oversized is one with too much data, or with data beyond the last panel.
	Oversized Fault = "oversized"
)

// Faults lists every [Fault].
var Faults = [...]Fault{Short, Stray, Oversized}

// packet is a part of a picture.
type packet struct {
	// offset is where data goes in the picture, in bytes.
	offset int
	data   []byte
	// push asks for all that has been written to be shown.
	push bool
}

// parse reads a datagram for a picture of size bytes. The fault is empty if the
// packet is good.
func parse(datagram []byte, size int) (packet, Fault) {
	if len(datagram) < headerSize {
		return packet{}, Short
	}
	flags, dataType, destination := datagram[0], datagram[2], datagram[3]
	if !isPictureData(flags, destination) || !isRGB(dataType) {
		return packet{}, Stray
	}
	offset := uint64(binary.BigEndian.Uint32(datagram[4:]))
	length := int(binary.BigEndian.Uint16(datagram[8:]))
	start := headerSize
	if flags&flagTimecode != 0 {
		start += timecodeSize
	}
	switch {
	case max(length, len(datagram)-start) > maxData:
		return packet{}, Oversized
	case len(datagram) < start+length:
		return packet{}, Short
	case length == 0:
		offset = 0 // a push without data may have any offset
	case offset+uint64(length) > uint64(size):
		return packet{}, Oversized
	}
	return packet{offset: int(offset), data: datagram[start : start+length], push: flags&flagPush != 0}, ""
}

// overlaps reports whether the packet has data for the bytes from start up to end.
func (p packet) overlaps(start, end int) bool {
	return len(p.data) > 0 && p.offset < end && p.offset+len(p.data) > start
}

// isPictureData tells pixels from DDP's other traffic: queries, replies and settings.
func isPictureData(flags, destination byte) bool {
	if flags&versionMask != version1 || flags&(flagStorage|flagReply|flagQuery) != 0 {
		return false
	}
	return destination == toDisplay || destination == toAll
}

// isRGB takes every type that senders give to 8-bit RGB: 0Bh from LedFx and WLED,
// the same with the custom bit from Hyperion, and 00h or 01h from xLights.
func isRGB(dataType byte) bool {
	const kindUndefined, kindRGB, depth8Bits = 0, 1, 3
	kind, depth := dataType>>3&7, dataType&7
	if depth == depth8Bits {
		return kind == kindUndefined || kind == kindRGB
	}
	return kind == kindUndefined && depth <= 1
}

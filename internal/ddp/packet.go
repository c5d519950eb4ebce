// Package ddp receives live pictures by the Distributed Display Protocol, which
// LedFx, xLights, Hyperion and WLED send.
package ddp

import "encoding/binary"

const (
	headerSize   = 10
	timecodeSize = 4
	maxData      = 1440

	versionMask, version1 = 0xC0, 0x40

	flagTimecode = 0x10
	flagStorage  = 0x08
	flagReply    = 0x04
	flagQuery    = 0x02
	flagPush     = 0x01

	toDisplay, toAll = 1, 255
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

// Faults lists them.
var Faults = [...]Fault{Short, Stray, Oversized}

// packet is a part of a picture.
type packet struct {
	// offset is in bytes.
	offset int
	data   []byte
	// push asks for all that has been written to be shown.
	push bool
}

// parse reads a datagram for displays of that many bytes in all.
func parse(datagram []byte, size int) (packet, Fault) {
	if len(datagram) < headerSize {
		return packet{}, Short
	}
	flags, to := datagram[0], datagram[3]
	if flags&versionMask != version1 || flags&(flagStorage|flagReply|flagQuery) != 0 || to != toDisplay && to != toAll || !isRGB(datagram[2]) {
		return packet{}, Stray
	}
	offset, length := uint64(binary.BigEndian.Uint32(datagram[4:])), int(binary.BigEndian.Uint16(datagram[8:]))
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
		offset = 0 // it means nothing in a bare push
	case offset+uint64(length) > uint64(size):
		return packet{}, Oversized
	}
	return packet{int(offset), datagram[start : start+length], flags&flagPush != 0}, ""
}

// isRGB takes every type that senders give to 8-bit RGB: 0Bh from LedFx and WLED,
// the same with the custom bit from Hyperion, and 00h or 01h from xLights.
func isRGB(dataType byte) bool {
	kind, depth := dataType>>3&7, dataType&7
	return kind == 0 && depth <= 1 || kind <= 1 && depth == 3
}

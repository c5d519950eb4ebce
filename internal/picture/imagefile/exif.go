package imagefile

import (
	"bytes"
	"encoding/binary"
	"image"
)

// Orientation is how an image is turned and mirrored to stand upright. The zero value leaves it as it is.
type Orientation struct{ mirrorX, mirrorY, transpose bool }

// exifOrientations is indexed by the value of the EXIF tag.
var exifOrientations = [...]Orientation{
	2: {mirrorX: true},
	3: {mirrorX: true, mirrorY: true},
	4: {mirrorY: true},
	5: {transpose: true},
	6: {mirrorY: true, transpose: true},
	7: {mirrorX: true, mirrorY: true, transpose: true},
	8: {mirrorX: true, transpose: true},
}

// Size returns the upright size for a stored size. It also works in reverse.
func (o Orientation) Size(size image.Point) image.Point {
	if o.transpose {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// Place returns where pixel p of a stored image of that size is in the upright one.
func (o Orientation) Place(p, size image.Point) image.Point {
	if o.mirrorX {
		p.X = size.X - 1 - p.X
	}
	if o.mirrorY {
		p.Y = size.Y - 1 - p.Y
	}
	return o.Size(p)
}

const exifPrefix = "Exif\x00\x00"

// readOrientation finds the orientation tag in the first directory of an EXIF
// block. A damaged block is no reason to refuse a picture, so it gives the zero value.
func readOrientation(exif []byte) Orientation {
	const (
		headerSize     = 8
		entrySize      = 12
		orientationTag = 0x0112
		typeLong       = 4 // a 32-bit value; any other type is read as 16 bits
	)
	exif = bytes.TrimPrefix(exif, []byte(exifPrefix))
	if len(exif) < headerSize {
		return Orientation{}
	}
	var order binary.ByteOrder = bigEndian
	if matches(exif, "II") {
		order = littleEndian
	}
	_, directory := cut(exif, int64(order.Uint32(exif[4:])))
	if len(directory) < 2 {
		return Orientation{}
	}
	entries, _ := cut(directory[2:], entrySize*int64(order.Uint16(directory)))
	for ; len(entries) >= entrySize; entries = entries[entrySize:] {
		value := uint32(order.Uint16(entries[8:]))
		if order.Uint16(entries[2:]) == typeLong {
			value = order.Uint32(entries[8:])
		}
		if order.Uint16(entries) == orientationTag && value < uint32(len(exifOrientations)) {
			return exifOrientations[value]
		}
	}
	return Orientation{}
}

// Package outline draws the glyphs of TrueType and WOFF fonts, for the
// generators of the embedded fonts and icons.
package outline

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"os"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// Font is a font at one size.
type Font struct{ face font.Face }

// Open reads a font, to be drawn at that many pixels to the em.
func Open(path string, size int) (*Font, error) {
	data, err := os.ReadFile(path)
	if err == nil && bytes.HasPrefix(data, []byte("wOFF")) {
		data, err = unwrapWOFF(data)
	}
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", path, err)
	}
	parsed, err := opentype.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("parse %s: %w", path, err)
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: float64(size), DPI: 72})
	return &Font{face}, err
}

// Draw returns a glyph cropped to its ink, with the baseline at y = 0 and
// levels from 0 to top. It is nil if the font has no ink for r.
func (f *Font) Draw(r rune, top int) *image.Alpha {
	box, mask, at, _, ok := f.face.Glyph(fixed.Point26_6{}, r)
	if !ok {
		return nil
	}
	glyph, ink := image.NewAlpha(box), image.Rectangle{}
	for y := range box.Dy() {
		for x := range box.Dx() {
			_, _, _, cover := mask.At(at.X+x, at.Y+y).RGBA()
			if level := (int(cover)*top + 0x7FFF) / 0xFFFF; level > 0 {
				glyph.Pix[y*glyph.Stride+x] = uint8(level)
				ink = ink.Union(image.Rect(x, y, x+1, y+1).Add(box.Min))
			}
		}
	}
	if ink.Empty() {
		return nil
	}
	return glyph.SubImage(ink).(*image.Alpha)
}

// unwrapWOFF returns the font whose tables a WOFF 1 file holds.
func unwrapWOFF(woff []byte) ([]byte, error) {
	var header struct {
		Magic, Flavor, Length uint32
		Tables                uint16
		_                     [30]byte
	}
	r := bytes.NewReader(woff)
	if err := binary.Read(r, binary.BigEndian, &header); err != nil {
		return nil, err
	}
	entries := make([]struct{ Tag, Offset, Stored, Length, Checksum uint32 }, header.Tables)
	if err := binary.Read(r, binary.BigEndian, entries); err != nil {
		return nil, err
	}
	directory := binary.BigEndian.AppendUint32(nil, header.Flavor)
	directory = append(binary.BigEndian.AppendUint16(directory, header.Tables), make([]byte, 6)...)
	first := len(directory) + 16*len(entries)
	var tables bytes.Buffer
	for _, e := range entries {
		for _, n := range []uint32{e.Tag, e.Checksum, uint32(first + tables.Len()), e.Length} {
			directory = binary.BigEndian.AppendUint32(directory, n)
		}
		var table io.Reader = io.NewSectionReader(r, int64(e.Offset), int64(e.Stored))
		var err error
		if e.Stored < e.Length {
			if table, err = zlib.NewReader(table); err != nil {
				return nil, err
			}
		}
		if _, err = io.CopyN(&tables, table, int64(e.Length)); err != nil {
			return nil, err
		}
		tables.Write(make([]byte, -e.Length%4))
	}
	return append(directory, tables.Bytes()...), nil
}

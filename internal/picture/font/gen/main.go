// Gen converts the X11 misc-fixed fonts into the files that package font
// embeds. It needs Debian's xfonts-base and pcf2bdf.
//
// Each glyph is written as its code point (two bytes), its width (one byte)
// and two bytes for each column with the top row lowest, all big-endian.
// Empty columns at either side are left out, which makes the fonts proportional.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// wanted are the characters to keep.
var wanted = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0021, Hi: 0x024F, Stride: 1}, // Latin
	{Lo: 0x0370, Hi: 0x04FF, Stride: 1}, // Greek and Cyrillic
	{Lo: 0x05D0, Hi: 0x05F4, Stride: 1}, // Hebrew
	{Lo: 0x1E00, Hi: 0x1EFF, Stride: 1}, // more Latin
	{Lo: 0x2010, Hi: 0x22FF, Stride: 1}, // punctuation, currencies, arrows, mathematics
	{Lo: 0x2580, Hi: 0x27BF, Stride: 1}, // blocks, shapes, weather, ticks
}}

func main() {
	dir := flag.String("dir", "/usr/share/fonts/X11/misc", "folder of the PCF fonts")
	flag.Parse()
	for _, name := range flag.Args() {
		if err := generate(*dir, name); err != nil {
			log.Fatalf("font %s: %v", name, err)
		}
	}
}

func generate(dir, name string) error {
	bdf, err := exec.Command("pcf2bdf", filepath.Join(dir, name+".pcf.gz")).Output()
	if err != nil {
		return fmt.Errorf("run pcf2bdf: %w", err)
	}
	packed, err := pack(string(bdf))
	if err != nil {
		return err
	}
	return os.WriteFile(name+".bin", packed, 0o644)
}

// pack converts a BDF font whose bitmaps fill their cell, of up to 8×16.
func pack(bdf string) ([]byte, error) {
	var packed []byte
	// Each glyph's record has its code point after ENCODING. The font's header comes before the first.
	for _, char := range strings.Split(bdf, "\nENCODING ")[1:] {
		var code rune
		if _, err := fmt.Sscan(char, &code); err != nil {
			return nil, fmt.Errorf("read a code point: %w", err)
		}
		_, bitmap, _ := strings.Cut(char, "\nBITMAP")
		bitmap, _, _ = strings.Cut(bitmap, "ENDCHAR")
		columns, err := transpose(strings.Fields(bitmap))
		if err != nil {
			return nil, fmt.Errorf("glyph %U: %w", code, err)
		}
		if len(columns) == 0 || !unicode.Is(wanted, code) {
			continue
		}
		packed = binary.BigEndian.AppendUint16(packed, uint16(code))
		packed = append(packed, byte(len(columns)))
		for _, column := range columns {
			packed = binary.BigEndian.AppendUint16(packed, column)
		}
	}
	return packed, nil
}

// transpose turns rows in hex into columns, without the empty ones at the sides.
func transpose(rows []string) ([]uint16, error) {
	columns := make([]uint16, 8)
	for y, row := range rows {
		bits, err := strconv.ParseUint(row, 16, 8)
		if err != nil {
			return nil, err
		}
		for x := range columns {
			columns[x] |= uint16(bits>>(7-x)&1) << y
		}
	}
	for len(columns) > 0 && columns[len(columns)-1] == 0 {
		columns = columns[:len(columns)-1]
	}
	for len(columns) > 0 && columns[0] == 0 {
		columns = columns[1:]
	}
	return columns, nil
}

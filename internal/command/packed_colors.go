package command

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"ledagent/internal/command/lenient"
)

// rgb565Literal matches an RGB565 colour as C source spells it.
var rgb565Literal = regexp.MustCompile(`0x[[:xdigit:]]{4}\b`)

// The largest values of a level, and of a colour that is packed into one number.
const (
	maxLevel  = 0xFF
	maxRGB565 = 0xFFFF
	maxRGB888 = 0xFFFFFF
)

// withPackedColorHint adds advice to the error for a refused list, if the list
// seems to hold colours that are packed into numbers. Icons for other displays
// are often shared in that form. It returns nil if err is nil.
func withPackedColorHint(err error, list any) error {
	if err == nil {
		return nil
	}
	n := largestNumber(list)
	switch {
	case n <= maxLevel || n > maxRGB888:
		return err
	case n > maxRGB565:
		return fmt.Errorf(`%w; if these are RGB888 colours, send each as "#rrggbb": %d is "#%06[2]x"`, err, n)
	default:
		r := (n >> 11) * 255 / 31
		g := (n >> 5 & 63) * 255 / 63
		b := (n & 31) * 255 / 31
		return fmt.Errorf("%w; if these are RGB565 colours, send the picture as a PNG, or each number n as "+
			"[r,g,b] = [(n>>11)*255/31, (n>>5&63)*255/63, (n&31)*255/31]: %d is [%d,%d,%d]", err, n, r, g, b)
	}
}

// largestNumber returns the largest whole number in a flat list or a list of rows.
// It stops after more numbers than an icon has, since a refused list may have millions.
func largestNumber(list any) uint64 {
	const maxExamined = 64 * 64
	var largest uint64
	examined := 0
	for item := range lenient.Items(list) {
		row := item
		if !lenient.IsList(item) {
			row = []any{item}
		}
		for cell := range lenient.Items(row) {
			largest = max(largest, wholeNumber(cell))
			examined++
			if examined == maxExamined {
				return largest
			}
		}
	}
	return largest
}

// wholeNumber reads a number that is decimal or written as "0xF800". It returns 0 for any other value.
func wholeNumber(v any) uint64 {
	digits, isHex := strings.CutPrefix(lenient.Word(v), "0x")
	base := 10
	if isHex {
		base = 16
	}
	n, _ := strconv.ParseUint(digits, base, 32)
	return n
}

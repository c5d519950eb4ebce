package command

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"ledagent/internal/command/lenient"
)

// hexWord is how C source spells an RGB565 colour.
var hexWord = regexp.MustCompile(`0x[[:xdigit:]]{4}\b`)

// withPackedColorHint names the cause if a list that was refused has colours
// packed into numbers, as icons for other displays do.
func withPackedColorHint(err error, v any) error {
	if err == nil {
		return nil
	}
	switch n := largestNumber(v); {
	case n > 0xFFFFFF || n <= 0xFF:
		return err
	case n > 0xFFFF:
		return fmt.Errorf(`%w; if these are RGB888 colours, send each as "#rrggbb": %d is "#%06[2]x"`, err, n)
	default:
		r, g, b := n>>11*255/31, n>>5&63*255/63, n&31*255/31
		return fmt.Errorf("%w; if these are RGB565 colours, send the picture as a PNG, or each number n as "+
			"[r,g,b] = [(n>>11)*255/31, (n>>5&63)*255/63, (n&31)*255/31]: %d is [%d,%d,%d]", err, n, r, g, b)
	}
}

// largestNumber looks at whole numbers, also those written as "0xF800", in lists of any depth.
func largestNumber(v any) (largest uint64) {
	items, _ := v.([]any)
	for _, item := range items {
		word, base := lenient.Word(item), 10
		if digits, isHex := strings.CutPrefix(word, "0x"); isHex {
			word, base = digits, 16
		}
		n, _ := strconv.ParseUint(word, base, 32)
		largest = max(largest, n, largestNumber(item))
	}
	return largest
}

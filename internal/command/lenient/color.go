package lenient

import (
	"encoding/hex"
	"strings"

	"golang.org/x/image/colornames"
)

// RGB is a colour as it was sent.
type RGB struct {
	R, G, B uint8
	// IsLevel is set if it was a bare level, which R, G and B then all hold.
	IsLevel bool
}

// Color reads a level, #f80, #ff8800, ff8800, a CSS name, "255,136,0",
// [r,g,b] or {"r":…,"g":…,"b":…}.
func Color(v any) (RGB, error) {
	switch v := v.(type) {
	case []any, *longList:
		return readChannelList(v)
	case map[string]any:
		o := NewObject(v)
		c, found := Channels(o)
		if err := o.Done(); err != nil {
			return RGB{}, err
		}
		if found {
			return c, nil
		}
	default:
		if c, ok := parseColor(Word(v)); ok {
			return c, nil
		}
	}
	return RGB{}, mismatch("a colour: a level from 0 to 255, #ff8800, a CSS name or [r,g,b]", v)
}

// Channels reads the keys r, g and b, and reports whether there was any.
func Channels(o *Object) (c RGB, found bool) {
	hasR := Field(o, "r", &c.R, Level)
	hasG := Field(o, "g", &c.G, Level)
	hasB := Field(o, "b", &c.B, Level)
	return c, hasR || hasG || hasB
}

// readChannelList reads [r,g,b].
func readChannelList(v any) (RGB, error) {
	c, err := Tuple(Level, "r", "g", "b")(v)
	if err != nil {
		return RGB{}, err
	}
	return RGB{R: c[0], G: c[1], B: c[2]}, nil
}

// parseColor reads a colour that is given as one lower-case word.
func parseColor(word string) (RGB, bool) {
	// Try six hex digits before a level, because a template turns "112233" into a number.
	if c, ok := parseHexColor(word); ok {
		return c, true
	}
	if level, err := Level(word); err == nil {
		return RGB{R: level, G: level, B: level, IsLevel: true}, true
	}
	// The channels may stand in brackets, as in rgb(255,136,0).
	channels := strings.Trim(strings.TrimPrefix(word, "rgb"), "()[]")
	if parts := strings.SplitN(channels, ",", 4); len(parts) == 3 {
		c, err := readChannelList([]any{parts[0], parts[1], parts[2]})
		return c, err == nil
	}
	return namedColor(strings.ReplaceAll(word, " ", ""))
}

// parseHexColor reads #f80, #ff8800 or ff8800.
func parseHexColor(word string) (RGB, bool) {
	digits, hasHash := strings.CutPrefix(word, "#")
	if hasHash && len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	if len(digits) != 6 {
		return RGB{}, false
	}
	c, err := hex.DecodeString(digits)
	if err != nil {
		return RGB{}, false
	}
	return RGB{R: c[0], G: c[1], B: c[2]}, true
}

// namedColor looks up a CSS name.
func namedColor(name string) (RGB, bool) {
	if name == "rebeccapurple" { // colornames has SVG's list, and CSS added this one later.
		return RGB{R: 0x66, G: 0x33, B: 0x99}, true
	}
	c, ok := colornames.Map[name]
	return RGB{R: c.R, G: c.G, B: c.B}, ok
}

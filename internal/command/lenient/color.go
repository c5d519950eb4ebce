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
	case []any:
		return channelList(v)
	case map[string]any:
		o := NewObject(v)
		c, ok := Channels(o)
		if err := o.Done(); ok || err != nil {
			return c, err
		}
	default:
		if c, ok := colorWord(Word(v)); ok {
			return c, nil
		}
	}
	return RGB{}, mismatch("a colour: a level from 0 to 255, #ff8800, a CSS name or [r,g,b]", v)
}

// Channels reads the keys r, g and b, and reports whether there was any.
func Channels(o *Object) (c RGB, ok bool) {
	r := Field(o, "r", &c.R, Level)
	g := Field(o, "g", &c.G, Level)
	b := Field(o, "b", &c.B, Level)
	return c, r || g || b
}

func channelList(v []any) (RGB, error) {
	c, err := Tuple(Level, "r", "g", "b")(v)
	if err != nil {
		return RGB{}, err
	}
	return RGB{R: c[0], G: c[1], B: c[2]}, nil
}

func colorWord(word string) (RGB, bool) {
	// Six hex digits come before levels: a template turns "112233" into a number.
	digits, hash := strings.CutPrefix(word, "#")
	if hash && len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	if len(digits) == 6 {
		if c, err := hex.DecodeString(digits); err == nil {
			return RGB{R: c[0], G: c[1], B: c[2]}, true
		}
	}
	if level, err := Level(word); err == nil {
		return RGB{R: level, G: level, B: level, IsLevel: true}, true
	}
	if parts := strings.SplitN(strings.Trim(strings.TrimPrefix(word, "rgb"), "()[]"), ",", 4); len(parts) == 3 {
		c, err := channelList([]any{parts[0], parts[1], parts[2]})
		return c, err == nil
	}
	name := strings.ReplaceAll(word, " ", "")
	if name == "rebeccapurple" { // The one CSS name that is younger than SVG's list.
		return RGB{R: 0x66, G: 0x33, B: 0x99}, true
	}
	c, ok := colornames.Map[name]
	return RGB{R: c.R, G: c.G, B: c.B}, ok
}

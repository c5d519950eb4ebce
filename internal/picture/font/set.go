package font

import (
	"math"
	"math/bits"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// standIns spell the characters that Unicode does not take apart.
var standIns = map[rune]string{
	'Ł': "L", 'ł': "l", 'Ø': "O", 'ø': "o", 'Đ': "D", 'đ': "d", 'Ð': "D", 'ð': "d", 'Ħ': "H", 'ħ': "h",
	'Ŧ': "T", 'ŧ': "t", 'Ŋ': "N", 'ŋ': "n", 'Ə': "E", 'ə': "e", 'Ґ': "Г", 'ґ': "г",
	'Æ': "AE", 'æ': "ae", 'Œ': "OE", 'œ': "oe", 'Þ': "Th", 'þ': "th", 'ẞ': "SS", 'ß': "ss",
	'‐': "-", '‑': "-", '–': "-", '—': "-", '−': "-", '⁄': "/", '•': "·", '¡': "!", '¿': "?",
	'‘': "'", '’': "'", '‚': ",", '′': "'", '´': "'", '“': `"`, '”': `"`, '„': `"`, '«': "<<", '»': ">>",
	'⬅': "←", '⬆': "↑", '➡': "→", '⬇': "↓", '⇐': "←", '⇑': "↑", '⇒': "→", '⇓': "↓",
	'❤': "♥", '✔': "✓", '✅': "✓", '✗': "×", '❌': "×", '⚠': "!",
}

// Set returns a text as one line, with an empty column between glyphs. A
// character that the font lacks becomes its capital, its base letter or a box.
func (f *Face) Set(text string) Line { return f.SetStart(text, math.MaxInt) }

// SetStart is like [Face.Set], but stops at the first glyph that ends past that many columns.
func (f *Face) SetStart(text string, columns int) Line {
	var line Line
	for _, r := range norm.NFC.String(text) {
		var ok bool
		if line, ok = f.appendRune(line, r); !ok {
			line = f.appendBox(line)
		}
		if end := len(line) - 1; end > max(columns, 0) && line[end-1] != 0 {
			break
		}
	}
	for len(line) > 0 && line[len(line)-1] == 0 {
		line = line[:len(line)-1]
	}
	return line
}

// appendRune returns line as it was if it finds no way to show r.
func (f *Face) appendRune(line Line, r rune) (Line, bool) {
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return line, true
	}
	glyph := f.glyphs[r]
	if glyph == nil {
		glyph = f.glyphs[unicode.ToUpper(r)]
	}
	switch {
	case glyph != nil:
		return append(append(line, glyph...), 0), true
	case unicode.IsSpace(r) || unicode.IsControl(r):
		if len(line) > 0 { // A line starts with ink, so that scrolling does too.
			line = append(line, make(Line, f.space)...)
		}
		return line, true
	}

	parts, ok := standIns[r]
	if !ok {
		if parts = norm.NFKD.String(string(r)); parts == string(r) {
			return line, false
		}
	}
	longer := line
	for _, part := range parts {
		if longer, ok = f.appendRune(longer, part); !ok {
			return line, false
		}
	}
	return longer, true
}

// appendBox adds a box, wider than a digit so that it is not read as a zero.
func (f *Face) appendBox(line Line) Line {
	side := uint16(1<<f.CapHeight-1) << f.CapTop
	ends := uint16(1|1<<(f.CapHeight-1)) << f.CapTop
	line = append(line, side)
	for range f.DigitWidth - 1 {
		line = append(line, ends)
	}
	return append(line, side, 0)
}

// Rows returns the first row of a line that has ink, and the one after the last.
func (l Line) Rows() (top, bottom int) {
	var all uint16
	for _, column := range l {
		all |= column
	}
	return bits.TrailingZeros16(all), bits.Len16(all)
}

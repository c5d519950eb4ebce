package font

import (
	"image"
	"slices"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"ledagent/internal/picture/icon"
)

// standIns spell the characters that Unicode does not take apart.
var standIns = map[rune]string{
	'Ł': "L", 'ł': "l", 'Ø': "O", 'ø': "o", 'Đ': "D", 'đ': "d", 'Ð': "D", 'ð': "d", 'Ħ': "H", 'ħ': "h",
	'Ŧ': "T", 'ŧ': "t", 'Ŋ': "N", 'ŋ': "n", 'Ə': "E", 'ə': "e", 'Ґ': "Г", 'ґ': "г",
	'Æ': "AE", 'æ': "ae", 'Œ': "OE", 'œ': "oe", 'Þ': "Th", 'þ': "th", 'ẞ': "SS", 'ß': "ss",
	'‐': "-", '‑': "-", '–': "-", '—': "-", '−': "-", '⁄': "/", '•': "·", '¡': "!", '¿': "?",
	'‘': "'", '’': "'", '‚': ",", '′': "'", '´': "'", '“': `"`, '”': `"`, '„': `"`, '«': "<<", '»': ">>",
	'⬅': "←", '⬆': "↑", '➡': "→", '⬇': "↓", '⇐': "←", '⇑': "↑", '⇒': "→", '⇓': "↓",
	'❤': "♥", '✔': "✓", '✅': "✓", '✗': "×", '❌': "×", '⚠': "!", '❗': "!", '❓': "?",
	'־': "-", '׳': "'", '״': `"`,
}

const maxMissing = 64

// Run is a text that is set in one font.
type Run struct {
	Face *Face
	// Line has an empty column between glyphs, and leaves room for the icons.
	Line Line
	// Icons stand for the emoji. The bounds of each are its place in the line.
	Icons []*image.Alpha
	// Missing lists the characters that are shown as boxes, once each, up to maxMissing.
	Missing []string

	// wantsSquares is set if it has ideographs or emoji, whether or not they could be shown.
	wantsSquares bool
}

// Rows returns the first row that a glyph or an icon takes, and the one after the last.
func (run *Run) Rows() (top, bottom int) {
	top, bottom = run.Line.Rows()
	for _, mask := range run.Icons {
		top, bottom = min(top, mask.Rect.Min.Y), max(bottom, mask.Rect.Max.Y)
	}
	return top, bottom
}

// Set returns a text as one line. A character that the font lacks becomes its
// capital, its base letter or a box. If more rows would show ideographs or emoji
// better, a second run does that.
func (f *Face) Set(text Text) []Run {
	run, inked := Run{Face: f}, 0
	for _, char := range text.chars {
		if run.add(char) {
			inked = len(run.Line) - 1
		}
	}
	run.Line = run.Line[:inked]
	if run.wantsSquares && f.roomier != nil {
		return append([]Run{run}, f.roomier.Set(text)...)
	}
	return []Run{run}
}

// add appends a grapheme cluster, and reports whether it has ink.
func (run *Run) add(char string) bool {
	f, before := run.Face, len(run.Line)
	if name := icon.ForEmoji(char); name != "" {
		if run.wantsSquares = true; f.square > 0 {
			run.addIcon(icon.Mask(name, f.square))
			return true
		}
	}
	if !run.addRunes(char) {
		run.Line = f.appendBox(run.Line[:before])
		if len(run.Missing) < maxMissing && !slices.Contains(run.Missing, char) {
			run.Missing = append(run.Missing, char)
		}
	}
	_, bottom := run.Line[before:].Rows()
	return bottom > 0
}

func (run *Run) addIcon(mask *image.Alpha) {
	placed := *mask
	placed.Rect = mask.Rect.Add(image.Pt(len(run.Line), run.Face.squareTop+(run.Face.square-mask.Rect.Dy())/2))
	run.Icons = append(run.Icons, &placed)
	run.Line = append(run.Line, make(Line, mask.Rect.Dx()+1)...)
}

// addRunes stops, and reports false, at a rune that it finds no way to show.
func (run *Run) addRunes(runes string) bool {
	for _, r := range runes {
		if !run.addRune(r) {
			return false
		}
	}
	return true
}

func (run *Run) addRune(r rune) bool {
	f := run.Face
	if isUnseen(r) {
		return true
	}
	if glyph := f.letter(r); glyph != nil {
		run.Line = append(append(run.Line, glyph...), 0)
		return true
	}
	if unicode.IsSpace(r) || unicode.IsControl(r) {
		if len(run.Line) > 0 { // A line starts with ink, so that scrolling does too.
			run.Line = append(run.Line, make(Line, f.space)...)
		}
		return true
	}
	if isSquare(r) {
		run.wantsSquares = true
		if glyph := square(r, f.square); glyph != nil {
			run.Line = append(append(run.Line, glyph.lowered(f.squareTop)...), 0)
			return true
		}
	}
	parts, ok := standIns[r]
	if !ok {
		parts = norm.NFKD.String(string(r))
	}
	return parts != string(r) && run.addRunes(parts)
}

// isUnseen reports whether r is a mark that did not join its letter, or only steers layout.
func isUnseen(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf)
}

// letter returns the glyph for r, one built from its letter and marks, its capital, or nil.
func (f *Face) letter(r rune) Line {
	if glyph := f.glyph(r); glyph != nil {
		return glyph
	}
	if glyph := f.compose(r); glyph != nil {
		return glyph
	}
	return f.glyph(unicode.ToUpper(r))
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

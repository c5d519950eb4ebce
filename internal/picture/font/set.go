package font

import (
	"image"
	"slices"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"ledagent/internal/picture/icon"
)

// substitutes are shown for characters that a font lacks, and for which Unicode
// has no decomposition to fall back on.
var substitutes = map[rune]string{
	'Ł': "L", 'ł': "l", 'Ø': "O", 'ø': "o", 'Đ': "D", 'đ': "d", 'Ð': "D", 'ð': "d", 'Ħ': "H", 'ħ': "h",
	'Ŧ': "T", 'ŧ': "t", 'Ŋ': "N", 'ŋ': "n", 'Ə': "E", 'ə': "e", 'Ґ': "Г", 'ґ': "г",
	'Æ': "AE", 'æ': "ae", 'Œ': "OE", 'œ': "oe", 'Þ': "Th", 'þ': "th", 'ẞ': "SS", 'ß': "ss",
	'‐': "-", '‑': "-", '–': "-", '—': "-", '−': "-", '⁄': "/", '•': "·", '¡': "!", '¿': "?",
	'‘': "'", '’': "'", '‚': ",", '′': "'", '´': "'", '“': `"`, '”': `"`, '„': `"`, '«': "<<", '»': ">>",
	'⬅': "←", '⬆': "↑", '➡': "→", '⬇': "↓", '⇐': "←", '⇑': "↑", '⇒': "→", '⇓': "↓",
	'❤': "♥", '✔': "✓", '✅': "✓", '✗': "×", '❌': "×", '⚠': "!", '❗': "!", '❓': "?",
	'־': "-", '׳': "'", '״': `"`,
}

const (
	// letterGap is the number of empty columns after each glyph.
	letterGap = 1
	// maxMissing bounds Run.Missing, which is searched for every box.
	maxMissing = 64
)

// Run is a text that is set in one font.
type Run struct {
	Face *Face
	// Line has an empty column between glyphs, and leaves room for the icons.
	Line Line
	// Icons stand for the emoji. The bounds of each are its place in the line.
	Icons []*image.Alpha
	// Missing lists the characters that are shown as boxes, once each, up to maxMissing.
	Missing []string

	// hasSquares is set if the text has ideographs or emoji, whether or not they could be shown.
	hasSquares bool
}

// Rows returns the first row that a glyph or an icon takes, and the one after the last.
func (run *Run) Rows() (top, bottom int) {
	top, bottom = run.Line.Rows()
	for _, mask := range run.Icons {
		top, bottom = min(top, mask.Rect.Min.Y), max(bottom, mask.Rect.Max.Y)
	}
	return top, bottom
}

// Set typesets a text as one line. A character that the font lacks becomes its
// capital, its base letter or a box. If the text has ideographs or emoji, and the
// font has a taller variant for those, a second run has the text in that variant.
func (f *Face) Set(text Text) []Run {
	run := Run{Face: f}
	inkedWidth := 0
	for i := 0; i < len(text.chars); {
		hasInk := true
		if figures := text.figuresAt(i); figures != nil {
			run.addGlyph(f.AppendFigures(nil, figures, text.Spacing))
			i += len(figures)
		} else {
			hasInk = run.addChar(text.chars[i])
			i++
		}
		if hasInk {
			inkedWidth = len(run.Line) - letterGap
		}
	}
	run.Line = run.Line[:inkedWidth] // Drop the gap and any spaces at the end.

	runs := []Run{run}
	if run.hasSquares && f.taller != nil {
		runs = append(runs, f.taller.Set(text)...)
	}
	return runs
}

// addChar appends a grapheme cluster, and reports whether it has ink.
func (run *Run) addChar(char string) (hasInk bool) {
	if name := icon.ForEmoji(char); name != "" {
		run.hasSquares = true
		if run.Face.squareSize > 0 {
			run.addIcon(icon.Mask(name, run.Face.squareSize))
			return true
		}
	}

	start := len(run.Line)
	complete := run.addRunes(char)
	if !complete {
		run.Line = run.Line[:start] // One box stands for the whole cluster.
		run.addBox(char)
	}
	_, bottom := run.Line[start:].Rows()
	return bottom > 0
}

func (run *Run) addGlyph(glyph Line) {
	run.Line = append(run.Line, glyph...)
	run.Line = run.Line.AppendGap(letterGap)
}

// addIcon leaves room in the line for an icon, which is centred on the font's squares.
func (run *Run) addIcon(mask *image.Alpha) {
	top := run.Face.squareTop + (run.Face.squareSize-mask.Rect.Dy())/2
	placed := *mask
	placed.Rect = mask.Rect.Add(image.Pt(len(run.Line), top))
	run.Icons = append(run.Icons, &placed)
	run.Line = run.Line.AppendGap(mask.Rect.Dx() + letterGap)
}

// addBox appends a box for a character that cannot be shown. The box is wider
// than a digit, so that it is not read as a zero.
func (run *Run) addBox(char string) {
	f := run.Face
	side := f.stem()
	topAndBottom := uint16(1|1<<(f.CapHeight-1)) << f.CapTop
	run.Line = append(run.Line, side)
	for range f.DigitWidth - 1 {
		run.Line = append(run.Line, topAndBottom)
	}
	run.addGlyph(Line{side})

	if len(run.Missing) < maxMissing && !slices.Contains(run.Missing, char) {
		run.Missing = append(run.Missing, char)
	}
}

// addRunes appends runes. It stops, and reports false, at one that cannot be shown.
func (run *Run) addRunes(runes string) bool {
	for _, r := range runes {
		added := run.addRune(r)
		if !added {
			return false
		}
	}
	return true
}

// addRune appends r or what stands in for it, and reports false if nothing does.
func (run *Run) addRune(r rune) bool {
	f := run.Face
	if isInvisible(r) {
		return true
	}
	if glyph := f.letter(r); glyph != nil {
		run.addGlyph(glyph)
		return true
	}
	if unicode.IsSpace(r) || unicode.IsControl(r) {
		if len(run.Line) > 0 { // Leading spaces are dropped, so that a scroll starts with ink.
			run.Line = run.Line.AppendGap(f.spaceWidth)
		}
		return true
	}
	if isCJK(r) {
		run.hasSquares = true
		if glyph := cjkGlyph(r, f.squareSize); glyph != nil {
			run.addGlyph(glyph.shiftedDown(f.squareTop))
			return true
		}
	}

	substitute, listed := substitutes[r]
	if !listed {
		substitute = norm.NFKD.String(string(r))
	}
	if substitute == string(r) {
		return false
	}
	return run.addRunes(substitute)
}

// isInvisible reports whether r takes no room: a combining mark that has no
// composed form with its letter, or a formatting character such as a joiner.
func isInvisible(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf)
}

// letter returns the first that exists of the glyph for r, one built from its
// letter and marks, and the glyph of its capital. Otherwise it returns nil.
func (f *Face) letter(r rune) Line {
	if glyph := f.glyph(r); glyph != nil {
		return glyph
	}
	if glyph := f.composeVietnamese(r); glyph != nil {
		return glyph
	}
	return f.glyph(unicode.ToUpper(r))
}

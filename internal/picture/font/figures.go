package font

// Spacing is how the digits and colons of a clock or a countdown are set. In
// every spacing but [Proportional] the digits have one width, so that they do
// not jump as they tick.
//
// 23:48 then needs 17 columns in the narrowest font, and many panels have 15 or
// 16. The narrower spacings take the columns from the first digit of such a
// time, which seldom changes and is never above 5. They leave the colon alone:
// without it a time reads as one number, and if it touches a digit, 2 reads as 8.
type Spacing uint8

// The spacings. From Tabular on, each is at most as wide as the one before.
const (
	// Proportional sets digits like any other characters.
	Proportional Spacing = iota
	// Tabular gives every digit the width of the widest.
	Tabular
	// NarrowTens gives the first of two digits before a colon only two columns,
	// if the font has such a glyph, and leaves it out if it is 0.
	NarrowTens
	// ThinOne is like NarrowTens, but a 1 is a single column, as on a seven-segment display.
	ThinOne

	// Narrowest is the last of the spacings.
	Narrowest = ThinOne
)

// narrowOne is the character under which a font's .txt file has the two-column
// 1. The digits up to 5 follow it.
const narrowOne = '①'

// AppendFigures adds ASCII digits and colons, such as 12:33, to a line. It does
// not allocate if the line has the capacity. The spacing may not be Proportional.
func (f *Face) AppendFigures(line Line, figures []byte, spacing Spacing) Line {
	var buffer [2]uint16
	tens, rest := f.splitNarrowTens(buffer[:0], figures, spacing)
	line = append(line, tens...)
	for i, c := range rest {
		if i > 0 || len(tens) > 0 {
			line = line.AppendGap(letterGap)
		}
		if c == ':' {
			line = append(line, f.colon())
		} else {
			line = f.appendTabularDigit(line, rune(c))
		}
	}
	return line
}

// FiguresWidth returns how many columns [Face.AppendFigures] would add.
func (f *Face) FiguresWidth(figures []byte, spacing Spacing) int {
	var buffer [2]uint16
	tens, rest := f.splitNarrowTens(buffer[:0], figures, spacing)
	width := len(tens)
	for i, c := range rest {
		if i > 0 || len(tens) > 0 {
			width += letterGap
		}
		if c == ':' {
			width++
		} else {
			width += f.DigitWidth
		}
	}
	return width
}

// splitNarrowTens returns the narrow glyph of the first digit, in buffer, and the
// figures after it. If the spacing has no such glyph for them, it returns an
// empty one and all the figures.
func (f *Face) splitNarrowTens(buffer Line, figures []byte, spacing Spacing) (tens Line, rest []byte) {
	if spacing < NarrowTens || len(figures) < len("00:") || figures[2] != ':' {
		return nil, figures
	}
	digit := rune(figures[0])
	switch narrow := narrowOne + digit - '1'; {
	case digit == '0':
		return nil, figures[1:]
	case digit == '1' && spacing == ThinOne:
		return append(buffer, f.stem()), figures[1:]
	case f.Has(narrow):
		return f.AppendGlyph(buffer, narrow), figures[1:]
	default:
		return nil, figures
	}
}

// colon returns the column of a colon that is centred on the digits.
func (f *Face) colon() uint16 {
	const twoDots = 0b101
	upperDotRow := f.CapTop + (f.CapHeight-2)/2
	return twoDots << upperDotRow
}

// stem returns a column that is as high as a capital.
func (f *Face) stem() uint16 { return (1<<f.CapHeight - 1) << f.CapTop }

// appendTabularDigit adds a digit, centred in the width of the widest one.
func (f *Face) appendTabularDigit(line Line, digit rune) Line {
	padding := f.DigitWidth - len(f.glyphs[digit])
	line = line.AppendGap(padding / 2)
	line = f.AppendGlyph(line, digit)
	return line.AppendGap(padding - padding/2)
}

package picture

import (
	"strconv"

	"ledagent/internal/picture/font"
)

// This file typesets the numbers of clocks and countdowns. Unlike those of a
// text, their digits all have one width, so that they do not jump as they tick.
// Nothing here allocates, given a line with enough capacity.

// appendNumber adds a number that is not negative.
func appendNumber(line font.Line, face *font.Face, n int64) font.Line {
	var buffer [20]byte
	for i, digit := range strconv.AppendInt(buffer[:0], n, 10) {
		if i > 0 {
			line = line.AppendGap(1)
		}
		line = appendDigit(line, face, rune(digit))
	}
	return line
}

// appendTwoDigits adds a number from 00 to 99.
func appendTwoDigits(line font.Line, face *font.Face, n int64) font.Line {
	line = appendDigit(line, face, '0'+rune(n/10))
	line = line.AppendGap(1)
	return appendDigit(line, face, '0'+rune(n%10))
}

// twoDigitsWidth returns how many columns appendTwoDigits adds.
func twoDigitsWidth(face *font.Face) int { return 2*face.DigitWidth + 1 }

// appendDigit adds a digit, centred in the width of the widest one.
func appendDigit(line font.Line, face *font.Face, digit rune) font.Line {
	var buffer [8]uint16
	glyph := face.AppendGlyph(buffer[:0], digit)
	padding := face.DigitWidth - len(glyph)
	line = line.AppendGap(padding / 2)
	line = append(line, glyph...)
	return line.AppendGap(padding - padding/2)
}

// appendColon adds a colon that is centred on the digits, with an empty column
// on each side. If narrow is set it adds only the empty columns.
func appendColon(line font.Line, face *font.Face, narrow bool) font.Line {
	if narrow {
		return line.AppendGap(2)
	}
	const twoDots = 0b101
	upperDotRow := face.CapTop + (face.CapHeight-2)/2
	return append(line, 0, twoDots<<upperDotRow, 0)
}

package lenient

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// These patterns are matched at the place where a value or a key should have started.
var (
	// pythonValue matches a tuple, a string in single quotes, an object's repr, a
	// constant, or a call such as datetime.date(…).
	pythonValue = regexp.MustCompile(`^(?:[('<]|(?:True|False|None|nan|inf)\b|[A-Za-z_][\w.]*[('])`)
	// unquotedText matches a word or a colour that lacks its quotes.
	unquotedText = regexp.MustCompile(`^[\pL#]`)
)

// explain returns the error for a text that the parser has refused.
func explain(text string) error {
	offset, cause := findSyntaxError(text)
	before := text[:offset]
	line := 1 + strings.Count(before, "\n")
	lineStart := strings.LastIndexByte(before, '\n') + 1
	column := 1 + utf8.RuneCountInString(before[lineStart:])

	err := fmt.Errorf("broken JSON at line %d, column %d: %w", line, column, cause)
	isCutShort := strings.Contains(err.Error(), "unexpected end")
	if hint := templateHint(text, offset); hint != "" && !isCutShort {
		return fmt.Errorf("%w; %s", err, hint)
	}
	return err
}

// findSyntaxError has encoding/json say at which byte a text is wrong, and why.
func findSyntaxError(text string) (offset int, cause error) {
	// Blank out the line breaks, which this package allows in strings and encoding/json does not.
	data := []byte(text)
	for i, c := range data {
		if isSpace(c) {
			data[i] = ' '
		}
	}
	cause = json.Unmarshal(data, new(struct{}))
	syntax, ok := errors.AsType[*json.SyntaxError](cause)
	if !ok {
		return len(text), cause
	}
	offset = max(int(syntax.Offset)-1, 0)

	// encoding/json quotes only the first byte of a character. Name the whole one.
	if char, size := utf8.DecodeRuneInString(text[offset:]); size > 1 {
		firstByte := strconv.QuoteRune(rune(text[offset]))
		cause = errors.New(strings.Replace(cause.Error(), firstByte, strconv.QuoteRune(char), 1))
	}
	return offset, cause
}

// templateHint returns advice if the error at offset is one that Home Assistant's
// templates often cause, and otherwise "".
func templateHint(text string, offset int) string {
	// Go back to the start of the word: in one that begins like true, false or
	// null, the error is found only at a later letter.
	before := strings.TrimRightFunc(text[:offset], unicode.IsLower)
	previous, _ := utf8.DecodeLastRuneInString(strings.TrimRight(before, jsonSpace))
	startsValue := before == "" || strings.ContainsRune("{[,:", previous)
	rest := text[len(before):]
	switch {
	case !startsValue:
		return ""
	case pythonValue.MatchString(rest):
		return "this looks like a Python value, so add `| to_json` to the template"
	case unquotedText.MatchString(rest):
		return "a text needs double quotes, which `| to_json` adds in a template"
	default:
		return ""
	}
}

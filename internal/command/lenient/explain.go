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

// These match where a value or a key should have started.
var (
	// A tuple, a string in single quotes, an object's repr, a constant or a call such as datetime.date(…).
	pythonValue = regexp.MustCompile(`^(?:[('<]|(?:True|False|None|nan|inf)\b|[A-Za-z_][\w.]*[('])`)
	bareWord    = regexp.MustCompile(`^[\pL#]`)
)

// explain has encoding/json say what is wrong, in a copy without the line breaks that are forgiven.
func explain(text string) error {
	data := []byte(text)
	for i, b := range data {
		if strings.IndexByte(jsonSpace, b) >= 0 {
			data[i] = ' '
		}
	}
	err := json.Unmarshal(data, new(struct{}))
	offset := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(int(syntax.Offset)-1, 0)
		if r, size := utf8.DecodeRuneInString(text[offset:]); size > 1 { // It takes the first byte for the character.
			err = errors.New(strings.Replace(err.Error(), strconv.QuoteRune(rune(text[offset])), strconv.QuoteRune(r), 1))
		}
	}
	before := text[:offset]
	line := 1 + strings.Count(before, "\n")
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	err = fmt.Errorf("broken JSON at line %d, column %d: %w", line, column, err)

	// A word that starts as true, false or null does is found wrong only later.
	before = strings.TrimRightFunc(before, unicode.IsLower)
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(before, jsonSpace))
	switch rest := text[len(before):]; {
	case before != "" && !strings.ContainsRune("{[,:", last), strings.Contains(err.Error(), "unexpected end"):
		return err
	case pythonValue.MatchString(rest):
		return fmt.Errorf("%w; this looks like a Python value, so add `| to_json` to the template", err)
	case bareWord.MatchString(rest):
		return fmt.Errorf("%w; a text needs double quotes, which `| to_json` adds in a template", err)
	default:
		return err
	}
}

package envfile

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	// needsNoQuotes matches the values that mean the same to every reader,
	// including Docker, which takes quotes as a part of the value.
	needsNoQuotes = regexp.MustCompile(`^[\w@%+=:,./-]*$`)
	// escaper is the reverse of unescaper.
	escaper = strings.NewReplacer(`"`, `\"`, `\`, `\\`, `$`, `\$`, "`", "\\`")
)

// neverInValue has the line ends, the zero byte, and the two characters that
// textfile.Decode drops: the byte-order mark and DOS's end of file.
const neverInValue = "\n\r\x00\ufeff\x1a"

// CheckValue returns an error if no line of a settings file can hold a value.
// The error does not show the value.
func CheckValue(value string) error {
	if !utf8.ValidString(value) {
		return errors.New("a settings file can hold only UTF-8 text")
	}
	// systemd takes Unicode's noncharacters, such as U+FFFE, for broken UTF-8.
	isNoncharacter := func(r rune) bool { return unicode.Is(unicode.Noncharacter_Code_Point, r) }
	if strings.ContainsAny(value, neverInValue) || strings.ContainsFunc(value, isNoncharacter) {
		return errors.New("it has an invisible character that a settings file cannot hold")
	}
	return nil
}

// quote writes a value so that this package, systemd's EnvironmentFile and the
// shell all read it back unchanged.
func quote(value string) string {
	switch {
	case needsNoQuotes.MatchString(value):
		return value
	case !strings.Contains(value, "'"):
		return "'" + value + "'"
	default:
		return `"` + escaper.Replace(value) + `"`
	}
}

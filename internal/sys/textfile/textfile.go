// Package textfile reads text as editors and spreadsheets save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxSize keeps a wrong path, such as that of a device, from filling the memory.
const maxSize = 8 << 20

// Read returns the bytes of a file of up to 8 MiB.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxSize {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, maxSize>>20)
	}
	return data, nil
}

// The first bytes of the files that a spreadsheet program saves by default.
const (
	zipMagic = "PK\x03\x04"       // .xlsx and .ods
	oleMagic = "\xD0\xCF\x11\xE0" // .xls
)

// cleanUp turns every kind of line end into LF. It also removes byte-order marks,
// which joined files have in the middle too, and DOS's closing Ctrl-Z.
var cleanUp = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")

// Decode returns UTF-8 with LF line ends and no byte-order mark. It takes UTF-8,
// UTF-16 and UTF-32, and anything else as Windows-1252.
func Decode(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte(zipMagic)) || bytes.HasPrefix(data, []byte(oleMagic)) {
		return "", errors.New("this is a workbook or an archive; save it as CSV or plain text")
	}
	data, err := detectEncoding(data).NewDecoder().Bytes(data)
	if err != nil {
		return "", fmt.Errorf("decoding the text: %w", err)
	}
	text := strings.TrimRight(repairUTF8(data), "\x00")
	text = cleanUp.Replace(text)
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", fmt.Errorf("line %d: a zero byte, so this is not text; save it as UTF-8", strings.Count(before, "\n")+1)
	}
	return text, nil
}

func detectEncoding(data []byte) encoding.Encoding {
	// UTF-16 without a byte-order mark shows by its ASCII characters: every other
	// byte is zero. zeros counts the zero bytes at even and at odd offsets.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xFF\xFE\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case marked("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case marked("\xFF\xFE"), zeros[1]-zeros[0] > len(data)/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case marked("\xFE\xFF"), zeros[0]-zeros[1] > len(data)/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return encoding.Nop
}

// repairUTF8 takes each byte that is not UTF-8 as Windows-1252. Going byte by byte
// also suits a file that was edited in both encodings.
func repairUTF8(data []byte) string {
	var text strings.Builder
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

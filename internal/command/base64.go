package command

import (
	"bytes"
	"encoding/base64"
	"io"
	"net/url"
	"strings"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture/imagefile"
)

const (
	dataURLScheme = "data:"
	// pythonBytesPrefix is how Python starts to print a bytes object.
	pythonBytesPrefix = "b'"
)

// decodeImageText returns the file that a text holds as base64 or as a data URL.
func decodeImageText(text string) ([]byte, error) {
	body := unwrapImageText(text)
	// With MinRead bytes to spare, ReadFrom never has to grow the buffer.
	size := base64.RawStdEncoding.DecodedLen(len(body)) + bytes.MinRead
	file := bytes.NewBuffer(make([]byte, 0, size))
	_, err := file.ReadFrom(base64.NewDecoder(base64.RawStdEncoding, &base64Normalizer{body}))
	if err == nil {
		return file.Bytes(), nil
	}
	// An SVG is often sent as it is. Pass it on, so that it is refused by its name.
	if plain := []byte(body); imagefile.Recognize(plain) {
		return plain, nil
	}
	return nil, notAnImageError(text)
}

// unwrapImageText removes what may surround the base64 of an image: white space,
// quotes, and the header and percent-encoding of a data URL.
func unwrapImageText(text string) string {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, pythonBytesPrefix) {
		text = strings.TrimPrefix(text, "b")
	}
	text = lenient.Bare(text)

	header, body, hasComma := strings.Cut(text, ",")
	if !hasComma || !isDataURL(header) {
		return text
	}
	if unescaped, err := url.PathUnescape(body); err == nil {
		return unescaped
	}
	return body
}

func isDataURL[T string | []byte](text T) bool {
	n := len(dataURLScheme)
	return len(text) >= n && strings.EqualFold(string(text[:n]), dataURLScheme)
}

// appendNormalBase64 appends text in the form that [base64.RawStdEncoding] reads:
// without white space and padding, and with the standard alphabet for the URL-safe one.
func appendNormalBase64[T string | []byte](dst []byte, text T) []byte {
	for i := range len(text) {
		switch c := text[i]; c {
		case ' ', '\t', '\r', '\n', '=':
		case '-':
			dst = append(dst, '+')
		case '_':
			dst = append(dst, '/')
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

// base64Normalizer is a reader that passes a text through [appendNormalBase64]
// piece by piece, which avoids a copy of several megabytes.
type base64Normalizer struct{ rest string }

func (r *base64Normalizer) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	for r.rest != "" {
		size := min(len(p), len(r.rest))
		piece := appendNormalBase64(p[:0], r.rest[:size])
		r.rest = r.rest[size:]
		if len(piece) > 0 { // Otherwise it was all white space.
			return len(piece), nil
		}
	}
	return 0, io.EOF
}

// looksEncoded reports whether a payload starts like a data URL or like an image
// in base64. It runs for each raw frame, so it must not allocate.
func looksEncoded(payload []byte) bool {
	// No encoded image is shorter than minLength, and maxLength is enough to recognise one.
	const minLength, maxLength = 16, 512
	start := payload[:min(len(payload), maxLength)]
	start = bytes.TrimPrefix(start, []byte("\uFEFF"))
	start = bytes.TrimPrefix(start, []byte(pythonBytesPrefix))
	start = bytes.TrimLeft(start, " \t\r\n\"'")
	if len(start) < minLength {
		return false
	}
	if isDataURL(start) {
		return bytes.IndexByte(start, ',') >= 0
	}
	isUnprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if bytes.ContainsFunc(start[:minLength], isUnprintable) {
		return false
	}
	// The text is cut off, so ignore the error and look at what could be decoded.
	var text, file [maxLength]byte
	n, _ := base64.RawStdEncoding.Decode(file[:], appendNormalBase64(text[:0], start))
	return imagefile.Recognize(file[:n])
}

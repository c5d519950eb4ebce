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

// decodeText returns the file that a text holds as base64 or as a data URL.
func decodeText(text string) ([]byte, error) {
	body := strings.TrimSpace(text)
	if strings.HasPrefix(body, "b'") { // Python's spelling of bytes.
		body = body[1:]
	}
	body = lenient.Bare(body)
	if header, rest, found := strings.Cut(body, ","); found && isDataURL([]byte(header[:min(len(header), 16)])) {
		body = rest
		if plain, err := url.PathUnescape(rest); err == nil {
			body = plain
		}
	}
	data := bytes.NewBuffer(make([]byte, 0, base64.RawStdEncoding.DecodedLen(len(body))+bytes.MinRead))
	if _, err := data.ReadFrom(base64.NewDecoder(base64.RawStdEncoding, &base64Reader{body})); err == nil {
		return data.Bytes(), nil
	}
	if plain := []byte(body); imagefile.Recognize(plain) { // As an SVG often is.
		return plain, nil
	}
	return nil, notEncoded(text)
}

func isDataURL(text []byte) bool {
	const scheme = "data:"
	return len(text) >= len(scheme) && bytes.EqualFold(text[:len(scheme)], []byte(scheme))
}

// plainBase64 appends text without its line breaks and padding, and undoes the URL-safe alphabet.
func plainBase64[T string | []byte](dst []byte, text T) []byte {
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

// base64Reader reads a text through plainBase64, which spares a copy of megabytes.
type base64Reader struct{ rest string }

func (r *base64Reader) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 {
		if r.rest == "" {
			return 0, io.EOF
		}
		size := min(len(p), len(r.rest))
		n, r.rest = len(plainBase64(p[:0], r.rest[:size])), r.rest[size:]
	}
	return n, nil
}

// looksEncoded reports whether a payload starts as a data URL or an image in
// base64 does. It runs for each raw frame, and does not allocate.
func looksEncoded(payload []byte) bool {
	const leastText, mostText = 16, 512
	head := payload[:min(len(payload), mostText)]
	head = bytes.TrimPrefix(bytes.TrimPrefix(head, []byte("\uFEFF")), []byte("b'"))
	if head = bytes.TrimLeft(head, " \t\r\n\"'"); len(head) < leastText {
		return false
	}
	if isDataURL(head) {
		return bytes.IndexByte(head, ',') >= 0
	}
	if bytes.ContainsFunc(head[:leastText], func(r rune) bool { return r < ' ' || r > '~' }) {
		return false
	}
	var text, data [mostText]byte
	n, _ := base64.RawStdEncoding.Decode(data[:], plainBase64(text[:0], head)) // What it could decode is enough.
	return imagefile.Recognize(data[:n])
}

package command

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"ledagent/internal/loose"
	"ledagent/internal/picture"
)

// readImage checks an image that is given as base64, a data URL or a Buffer.
func readImage(v any) (*picture.Image, error) {
	read := readBase64
	if _, isBuffer := v.(map[string]any); isBuffer {
		read = readBuffer
	}
	data, err := read(v)
	if err != nil {
		return nil, err
	}
	return picture.OpenImage(data)
}

// plainBase64 drops line breaks and padding, and undoes the URL-safe alphabet.
var plainBase64 = strings.NewReplacer(" ", "", "\t", "", "\r", "", "\n", "", "=", "", "-", "+", "_", "/")

func readBase64(v any) ([]byte, error) {
	text, ok := v.(string)
	if header, body, found := strings.Cut(text, ","); found && strings.HasPrefix(loose.Word(header), "data:") {
		text = body
		if plain, err := url.PathUnescape(body); err == nil {
			text = plain
		}
	}
	data, err := base64.RawStdEncoding.DecodeString(plainBase64.Replace(text))
	if !ok || err != nil {
		return nil, fmt.Errorf("expected the image itself as base64 or a data URL, got %s", loose.Quote(v))
	}
	return data, nil
}

// buffer reads the keys of a serialised Node.js Buffer: {"type":"Buffer","data":[…]}.
func buffer(o *loose.Object) (data []byte, ok bool) {
	loose.Field(o, "type", new(string), loose.OneOf("buffer"))
	ok = loose.Field(o, "data", &data, loose.List(loose.Level))
	return data, ok
}

func readBuffer(v any) ([]byte, error) {
	o := loose.NewObject(v)
	data, ok := buffer(o)
	if err := o.Done(); ok || err != nil {
		return data, err
	}
	return nil, errors.New(`a Buffer needs "data"`)
}

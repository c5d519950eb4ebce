package command

import (
	"errors"

	"ledagent/internal/command/lenient"
)

// buffer reads the keys of a serialised Node.js Buffer: {"type":"Buffer","data":[…]}.
func buffer(o *lenient.Object) (data string, ok bool) {
	lenient.Field(o, "type", new(string), lenient.OneOf("buffer"))
	ok = lenient.Field(o, "data", &data, func(v any) (string, error) {
		data, err := lenient.Bytes(v)
		return data, withPackedColorHint(err, v)
	})
	return data, ok
}

func readBuffer(v any) (string, error) {
	o := lenient.NewObject(v)
	data, ok := buffer(o)
	if err := o.Done(); ok || err != nil {
		return data, err
	}
	return "", errors.New(`a Buffer needs "data"`)
}

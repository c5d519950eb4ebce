package command

import (
	"errors"

	"ledagent/internal/command/lenient"
)

// readBuffer returns the bytes of a serialised Node.js Buffer, which is how
// Node-RED puts binary data into JSON: {"type":"Buffer","data":[…]}.
func readBuffer(v any) (string, error) {
	o := lenient.NewObject(v)
	data, found := readBufferKeys(o)
	if err := o.Done(); err != nil {
		return "", err
	}
	if !found {
		return "", errors.New(`a Buffer needs "data"`)
	}
	return data, nil
}

// readBufferKeys reads the keys of a Buffer from an object that may have others too.
func readBufferKeys(o *lenient.Object) (data string, found bool) {
	lenient.Field(o, "type", new(string), lenient.OneOf("buffer"))
	found = lenient.Field(o, "data", &data, readBufferData)
	return data, found
}

func readBufferData(v any) (string, error) {
	data, err := lenient.Bytes(v)
	return data, withPackedColorHint(err, v)
}

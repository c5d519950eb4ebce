package lenient

import (
	"bytes"
	"strconv"
)

// byteList is the long "data" list of a serialised Node.js Buffer, with one
// byte for each item. As a []any it would take 16 times the memory.
type byteList string

// MarshalJSON writes the list as it was read. A byteList is never empty.
func (l byteList) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i := range len(l) {
		text = strconv.AppendUint(text, uint64(l[i]), 10)
		text = append(text, ',')
	}
	text[len(text)-1] = ']'
	return text, nil
}

// byteList reads a long list of plain numbers from 0 to 255. If anything else
// comes next, it consumes nothing and returns false.
func (p *parser) byteList() (byteList, bool) {
	ahead := parser{rest: p.rest}
	if len(p.rest) < largeText || !ahead.consume("[") {
		return "", false
	}
	items := bufferPool.Get().(*bytes.Buffer)
	defer bufferPool.Put(items)
	items.Reset()
	for {
		ahead.skipSpace()
		b, size := leadingByte(ahead.rest)
		if size == 0 {
			return "", false
		}
		items.WriteByte(b)
		ahead.rest = ahead.rest[size:]
		if !ahead.consume(",") {
			break
		}
	}
	if items.Len() < largeText || !ahead.consume("]") {
		return "", false
	}
	p.rest = ahead.rest
	return byteList(intern(items.Bytes())), true
}

// Bytes reads a list of levels, such as the "data" of a Buffer, with one byte for each.
func Bytes(v any) (string, error) {
	if list, ok := v.(byteList); ok {
		return string(list), nil
	}
	levels, err := List(Level)(v)
	return string(levels), err
}

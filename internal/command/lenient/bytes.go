package lenient

import (
	"bytes"
	"strconv"
	"strings"
)

// byteList is the long list of a serialised Node.js Buffer, which as a []any would take 16 times the memory.
type byteList string

// MarshalJSON writes the list as it was read.
func (l byteList) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i := range len(l) {
		text = append(strconv.AppendUint(text, uint64(l[i]), 10), ',')
	}
	text[len(text)-1] = ']'
	return text, nil
}

// byteList reads a long list of plain numbers up to 255, if that is what comes next.
func (p *parser) byteList() (byteList, bool) {
	list := parser{rest: p.rest}
	if len(p.rest) < largeText || !list.take("[") {
		return "", false
	}
	b := scratch.Get().(*bytes.Buffer)
	defer scratch.Put(b)
	b.Reset()
	for more := true; more; more = list.take(",") {
		list.skipSpace()
		level, n := 0, 0
		for ; n < min(len(list.rest), 3) && '0' <= list.rest[n] && list.rest[n] <= '9'; n++ {
			level = 10*level + int(list.rest[n]-'0')
		}
		if n == 0 || level > 255 || n > 1 && strings.HasPrefix(list.rest, "0") {
			return "", false
		}
		b.WriteByte(byte(level))
		list.rest = list.rest[n:]
	}
	if b.Len() < largeText || !list.take("]") {
		return "", false
	}
	p.rest = list.rest
	return byteList(share(b.Bytes())), true
}

// Bytes reads a list of levels, as the "data" of a Buffer is.
func Bytes(v any) (string, error) {
	if list, ok := v.(byteList); ok {
		return string(list), nil
	}
	levels, err := List(Level)(v)
	return string(levels), err
}

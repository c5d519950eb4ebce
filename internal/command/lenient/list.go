package lenient

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
)

// maxListValues is the most values that the parser builds for one list, counting
// those in the lists and objects within it. A list with more becomes a [longList].
const maxListValues = 16 << 10

// longList is a list that is kept as its text, which has been checked. As a []any
// the millions of numbers in a large payload would take 8 to 20 times the
// payload's memory, though most such lists are refused for their length alone.
type longList struct {
	// text runs from the first item to the closing bracket.
	text   string
	length int
	// bytes is [Bytes] of this list. It is worked out once, however many panels ask.
	bytes func() (string, error)
}

func newLongList(text string, length int) *longList {
	l := &longList{text: text, length: length}
	l.bytes = sync.OnceValues(l.readBytes)
	return l
}

// items parses the items one by one.
func (l *longList) items(yield func(any) bool) {
	p := parser{rest: l.text}
	for range l.length {
		item, _ := p.value(0)
		p.consume(",")
		if !yield(item) {
			return
		}
	}
}

// readBytes reads each item as a [Level].
func (l *longList) readBytes() (string, error) {
	var data strings.Builder
	data.Grow(l.length)
	p := parser{rest: l.text}
	for i := range l.length {
		// A plain number directly before a comma needs no value to be built.
		level, size := leadingByte(p.rest)
		if size > 0 && p.rest[size] == ',' {
			data.WriteByte(level)
			p.rest = p.rest[size+1:]
			p.skipSpace()
			continue
		}
		item, _ := p.value(0)
		level, err := Level(item)
		if err != nil {
			return "", itemError(i, err)
		}
		data.WriteByte(level)
		p.consume(",")
		p.skipSpace()
	}
	return data.String(), nil
}

// MarshalJSON writes the list as it was read.
func (l *longList) MarshalJSON() ([]byte, error) {
	text := []byte("[" + l.text)
	if json.Valid(text) {
		return text, nil
	}
	return json.Marshal(slices.Collect(l.items)) // One of its strings has a line break.
}

// IsList reports whether a value is a list. Use it, [Len] and [Items] in place of
// a type assertion, since a long list is not a []any.
func IsList(v any) bool {
	switch v.(type) {
	case []any, *longList:
		return true
	default:
		return false
	}
}

// Len returns the number of items in a list, and 0 for any other value.
func Len(v any) int {
	if list, ok := v.(*longList); ok {
		return list.length
	}
	items, _ := v.([]any)
	return len(items)
}

// Items returns the items of a list, and none for any other value.
func Items(v any) iter.Seq[any] {
	return func(yield func(any) bool) {
		if list, ok := v.(*longList); ok {
			list.items(yield)
			return
		}
		items, _ := v.([]any)
		slices.Values(items)(yield)
	}
}

// List reads a list of any length.
func List[T any](read Reader[T]) Reader[[]T] {
	return func(v any) ([]T, error) {
		if !IsList(v) {
			return nil, mismatch("a list", v)
		}
		list := make([]T, 0, Len(v))
		for item := range Items(v) {
			value, err := read(item)
			if err != nil {
				return nil, itemError(len(list), err)
			}
			list = append(list, value)
		}
		return list, nil
	}
}

func itemError(index int, err error) error { return fmt.Errorf("item %d: %w", index+1, err) }

// Tuple reads a list with one item for each name. The names are for its error.
func Tuple[T any](read Reader[T], names ...string) Reader[[]T] {
	return func(v any) ([]T, error) {
		if Len(v) != len(names) {
			return nil, mismatch("["+strings.Join(names, ",")+"]", v)
		}
		return List(read)(v)
	}
}

// Bytes reads a list of levels, such as the "data" of a Buffer, with one byte for each.
func Bytes(v any) (string, error) {
	if list, ok := v.(*longList); ok {
		return list.bytes()
	}
	levels, err := List(Level)(v)
	return string(levels), err
}

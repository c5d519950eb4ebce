package atlas

import (
	"encoding/binary"
	"slices"
)

// table is a list of keys in ascending order, and the value of each.
type table struct {
	keys   []string
	values [][]byte
}

// add appends an entry, whose key must sort after all the others.
func (t *table) add(key string, value []byte) {
	t.keys = append(t.keys, key)
	t.values = append(t.values, value)
}

func (t *table) encode() []byte {
	data := binary.AppendUvarint(nil, uint64(len(t.keys)))
	for _, key := range t.keys {
		data = binary.AppendUvarint(data, uint64(len(key)))
		data = append(data, key...)
	}
	for _, value := range t.values {
		data = binary.AppendUvarint(data, uint64(len(value)))
	}
	return append(data, slices.Concat(t.values...)...)
}

// decodeTable returns a table whose values are slices of data.
func decodeTable(data []byte) (table, error) {
	r := reader{data: data}
	count := r.readLength()

	keys := make([]string, count)
	for i := range keys {
		length := r.readLength()
		keys[i] = string(r.readBytes(length))
	}
	lengths := make([]int, count)
	for i := range lengths {
		lengths[i] = r.readLength()
	}
	values := make([][]byte, count)
	for i := range values {
		values[i] = r.readBytes(lengths[i])
	}

	if r.failed {
		return table{}, errBroken
	}
	return table{keys: keys, values: values}, nil
}

// reader consumes data. A read that fails sets failed and returns a zero value,
// so the caller needs to check only once, at the end.
type reader struct {
	data   []byte
	failed bool
}

// readLength reads a varint. It fails if that exceeds the size of the data, so
// the result is safe to allocate.
func (r *reader) readLength() int {
	n, size := binary.Uvarint(r.data)
	if size <= 0 || n > uint64(len(r.data)) {
		r.failed = true
		return 0
	}
	r.data = r.data[size:]
	return int(n)
}

func (r *reader) readBytes(n int) []byte {
	if n > len(r.data) {
		r.failed = true
		return nil
	}
	part := r.data[:n:n]
	r.data = r.data[n:]
	return part
}

// Package atlas holds many small bitmaps by name, compressed in blocks, so that
// an embedded set costs memory only for the blocks that are used.
//
// A table is a count, each key with its length before it, the length of each
// value, and then the values; every number is a varint. A block is a deflated
// table, and an atlas is a table of blocks under their first keys.
package atlas

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
)

var errBroken = errors.New("broken atlas")

// Atlas is safe for concurrent use.
type Atlas struct {
	firstKeys []string
	blocks    []func() (table, error)
}

// Open reads the index of what [Pack] made. It keeps data.
func Open(data []byte) (*Atlas, error) {
	index, err := readTable(data)
	if err != nil {
		return nil, err
	}
	a := &Atlas{firstKeys: index.keys}
	for _, deflated := range index.values {
		a.blocks = append(a.blocks, sync.OnceValues(func() (table, error) {
			block, err := io.ReadAll(flate.NewReader(bytes.NewReader(deflated)))
			if err != nil {
				return table{}, fmt.Errorf("%w: %w", errBroken, err)
			}
			return readTable(block)
		}))
	}
	return a, nil
}

// Embedded returns a function that looks keys up in an atlas that is part of
// the program, and so cannot be broken. It touches data only when first called.
func Embedded(data []byte) func(key string) []byte {
	open := sync.OnceValues(func() (*Atlas, error) { return Open(data) })
	return func(key string) []byte {
		a, err := open()
		if err != nil {
			panic(err)
		}
		value, err := a.Get(key)
		if err != nil {
			panic(err)
		}
		return value
	}
}

// Get returns the value of a key, or nil. The caller must not change it.
func (a *Atlas) Get(key string) ([]byte, error) {
	i, found := slices.BinarySearch(a.firstKeys, key)
	if !found {
		i--
	}
	if i < 0 {
		return nil, nil
	}
	block, err := a.blocks[i]()
	if i, found = slices.BinarySearch(block.keys, key); !found {
		return nil, err
	}
	return block.values[i], nil
}

// Pack makes an atlas. Larger blocks compress better, and cost more to open.
func Pack(entries map[string][]byte, perBlock int) []byte {
	var index table
	for keys := range slices.Chunk(slices.Sorted(maps.Keys(entries)), perBlock) {
		block := table{keys: keys}
		for _, key := range keys {
			block.values = append(block.values, entries[key])
		}
		// None of these can fail: the level is valid, and the writer is memory.
		var deflated bytes.Buffer
		w, _ := flate.NewWriter(&deflated, flate.BestCompression)
		_, _ = w.Write(block.bytes())
		_ = w.Close()
		index.keys, index.values = append(index.keys, keys[0]), append(index.values, deflated.Bytes())
	}
	return index.bytes()
}

// table is values in the order of their keys.
type table struct {
	keys   []string
	values [][]byte
}

func (t table) bytes() []byte {
	data := binary.AppendUvarint(nil, uint64(len(t.keys)))
	for _, key := range t.keys {
		data = append(binary.AppendUvarint(data, uint64(len(key))), key...)
	}
	for _, value := range t.values {
		data = binary.AppendUvarint(data, uint64(len(value)))
	}
	return append(data, slices.Concat(t.values...)...)
}

func readTable(data []byte) (table, error) {
	r := reader{data: data}
	count := r.length()
	t, lengths := table{make([]string, count), make([][]byte, count)}, make([]int, count)
	for i := range count {
		t.keys[i] = string(r.take(r.length()))
	}
	for i := range count {
		lengths[i] = r.length()
	}
	for i := range count {
		t.values[i] = r.take(lengths[i])
	}
	if r.broken {
		return table{}, errBroken
	}
	return t, nil
}

// reader remembers running out of data, so that its user checks once.
type reader struct {
	data   []byte
	broken bool
}

func (r *reader) length() int {
	n, size := binary.Uvarint(r.data)
	if size <= 0 || n > uint64(len(r.data)) {
		r.broken = true
		return 0
	}
	r.data = r.data[size:]
	return int(n)
}

func (r *reader) take(n int) (part []byte) {
	if n > len(r.data) {
		r.broken = true
		return nil
	}
	part, r.data = r.data[:n:n], r.data[n:]
	return part
}

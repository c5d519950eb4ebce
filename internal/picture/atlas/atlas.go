// Package atlas holds many small bitmaps by name, compressed in blocks, so that
// an embedded set costs memory only for the blocks that are used.
//
// A table is a count, each key with its length before it, the length of each
// value, and then the values; every number is a varint. A block is a deflated
// table, and an atlas is a table of blocks under their first keys. table.go
// has the encoding of a table, and atlas.go the rest.
package atlas

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
)

var errBroken = errors.New("broken atlas")

// Atlas is an opened set of bitmaps. It is safe for concurrent use.
type Atlas struct {
	// firstKeys has the lowest key of each block, in ascending order.
	firstKeys []string
	// blocks has a function for each block, which inflates it on its first call.
	blocks []func() (table, error)
}

// Open reads the index of what [Pack] made. It keeps data.
func Open(data []byte) (*Atlas, error) {
	index, err := decodeTable(data)
	if err != nil {
		return nil, err
	}
	a := &Atlas{firstKeys: index.keys}
	for _, deflated := range index.values {
		load := sync.OnceValues(func() (table, error) { return inflateTable(deflated) })
		a.blocks = append(a.blocks, load)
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
	// The key can only be in the last block whose first key is not after it.
	blockIndex, isFirstKey := slices.BinarySearch(a.firstKeys, key)
	if !isFirstKey {
		blockIndex--
	}
	if blockIndex < 0 {
		return nil, nil
	}
	block, err := a.blocks[blockIndex]()
	if err != nil {
		return nil, err
	}
	i, found := slices.BinarySearch(block.keys, key)
	if !found {
		return nil, nil
	}
	return block.values[i], nil
}

// Pack makes an atlas with perBlock entries in each block. Larger blocks
// compress better, and cost more to open.
func Pack(entries map[string][]byte, perBlock int) []byte {
	var index table
	sortedKeys := slices.Sorted(maps.Keys(entries))
	for keys := range slices.Chunk(sortedKeys, perBlock) {
		var block table
		for _, key := range keys {
			block.add(key, entries[key])
		}
		index.add(keys[0], deflate(block.encode()))
	}
	return index.encode()
}

func deflate(data []byte) []byte {
	// None of these calls can fail: the level is valid, and the writer is memory.
	var deflated bytes.Buffer
	w, _ := flate.NewWriter(&deflated, flate.BestCompression)
	_, _ = w.Write(data)
	_ = w.Close()
	return deflated.Bytes()
}

func inflateTable(deflated []byte) (table, error) {
	data, err := io.ReadAll(flate.NewReader(bytes.NewReader(deflated)))
	if err != nil {
		return table{}, fmt.Errorf("%w: %w", errBroken, err)
	}
	return decodeTable(data)
}

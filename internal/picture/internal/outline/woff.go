package outline

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
)

// woffHeader starts a WOFF 1 file. A woffTable for each table follows it.
type woffHeader struct {
	Magic, Flavor, Length uint32
	Tables                uint16
	_                     [30]byte
}

// woffTable describes one table. It is compressed if StoredLength is less than Length.
type woffTable struct{ Tag, Offset, StoredLength, Length, Checksum uint32 }

// The sizes, in a TrueType file, of the header and of each entry of the directory after it.
const (
	sfntHeaderSize = 12
	sfntEntrySize  = 16
)

// unwrapWOFF returns the TrueType font whose tables a WOFF 1 file holds.
func unwrapWOFF(woff []byte) ([]byte, error) {
	r := bytes.NewReader(woff)
	var header woffHeader
	if err := binary.Read(r, binary.BigEndian, &header); err != nil {
		return nil, err
	}
	tables := make([]woffTable, header.Tables)
	if err := binary.Read(r, binary.BigEndian, tables); err != nil {
		return nil, err
	}

	// The rest of the header has hints for a binary search, which may stay zero.
	directory := make([]byte, sfntHeaderSize)
	binary.BigEndian.PutUint32(directory, header.Flavor)
	binary.BigEndian.PutUint16(directory[4:], header.Tables)

	bodyOffset := sfntHeaderSize + sfntEntrySize*len(tables)
	var body []byte
	for _, table := range tables {
		offset := uint32(bodyOffset + len(body))
		for _, field := range []uint32{table.Tag, table.Checksum, offset, table.Length} {
			directory = binary.BigEndian.AppendUint32(directory, field)
		}
		data, err := table.read(r)
		if err != nil {
			return nil, err
		}
		body = append(body, data...)
		for len(body)%4 != 0 { // Every table starts at a multiple of four.
			body = append(body, 0)
		}
	}
	return append(directory, body...), nil
}

// read returns the table's data, decompressed.
func (t woffTable) read(file io.ReaderAt) ([]byte, error) {
	var r io.Reader = io.NewSectionReader(file, int64(t.Offset), int64(t.StoredLength))
	if t.StoredLength < t.Length {
		inflated, err := zlib.NewReader(r)
		if err != nil {
			return nil, err
		}
		r = inflated
	}
	data := make([]byte, t.Length)
	_, err := io.ReadFull(r, data)
	return data, err
}

package imagefile

const (
	// longestCode is the most bits that a Huffman code has.
	longestCode = 16
	// lookupBits is the length up to which codes are found by one table lookup.
	lookupBits = 8
)

// splitHuffmanTables stores each table of a segment under its id, which is its
// class and its number. A table is the count of codes of each length, and then
// their symbols.
func splitHuffmanTables(tables map[byte][]byte, segment []byte) {
	for len(segment) > longestCode {
		id := segment[0]
		size := int64(longestCode)
		for _, count := range segment[1 : 1+longestCode] {
			size += int64(count)
		}
		tables[id], segment = cut(segment[1:], size)
	}
}

// huffmanCode is a symbol and the bits that its code takes. A length of 0 is no code.
type huffmanCode struct{ length, symbol uint8 }

// huffmanTable is a canonical Huffman code: the codes of one length are
// consecutive numbers, and shorter codes come first.
type huffmanTable struct {
	// symbols and firstCode are indexed by the length of the code.
	symbols   [longestCode + 1][]byte
	firstCode [longestCode + 1]int
	// shortCodes is indexed by the next lookupBits bits of the data.
	shortCodes [1 << lookupBits]huffmanCode
}

// newHuffmanTable builds a table as splitHuffmanTables stored it. A missing table
// gives one with no codes, which is an error only if a scan uses it.
func newHuffmanTable(table []byte) *huffmanTable {
	t := &huffmanTable{}
	counts, symbols := cut(table, longestCode)
	code := 0
	for i, count := range counts {
		length := i + 1
		t.firstCode[length] = code
		t.symbols[length], symbols = cut(symbols, int64(count))
		code = 2 * (code + int(count))
	}
	for bits := range t.shortCodes {
		found := t.search(bits << (longestCode - lookupBits))
		if found.length <= lookupBits {
			t.shortCodes[bits] = found
		}
	}
	return t
}

// search returns the code with which 16 bits start, if there is one.
func (t *huffmanTable) search(bits int) huffmanCode {
	for length := uint8(1); length <= longestCode; length++ {
		code := bits >> (longestCode - length)
		i := code - t.firstCode[length]
		if i >= 0 && i < len(t.symbols[length]) {
			return huffmanCode{length: length, symbol: t.symbols[length][i]}
		}
	}
	return huffmanCode{}
}

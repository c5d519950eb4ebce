package imagefile

import (
	"encoding/binary"
	"errors"
	"io"
)

var bigEndian, littleEndian = binary.BigEndian, binary.LittleEndian

// cut splits data after n bytes, or at its end if that comes first.
func cut(data []byte, n int64) (head, rest []byte) {
	n = min(n, int64(len(data)))
	return data[:n], data[n:]
}

// explainEOF replaces an early end of the data with an error that a user can read.
func explainEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

func divideUp(n, by int) int { return (n + by - 1) / by }

package paged

import (
	"fmt"
	"strconv"

	"ledagent/hw"
	"ledagent/hw/internal/option"
)

// Adapter holds the limits of the I2C adapter, as the options give them.
type Adapter struct {
	// maxData is the most data bytes that one write may carry.
	maxData int
	// batch is set if several writes may be joined into one transfer.
	batch bool
}

// AnyAdapter keeps to 32 bytes a write, which every adapter takes. It is for
// probes, which have no options.
var AnyAdapter = Adapter{maxData: 31}

var (
	maxWrite    = hw.Option{Key: "max_write", Default: "0", Parse: parseMaxWrite}
	batchWrites = option.Switch("batch_writes", "on", false)
)

// ReadBack is the option that, when off, keeps a driver from relying on what any
// register reads. The checks that protect other devices ignore it.
var ReadBack = option.Switch("read_back", "on", false)

// Options lists the options that every I2C part has.
func Options() []hw.Option { return []hw.Option{maxWrite, batchWrites.Option()} }

// ReadAdapter reads the options that [Options] lists.
func ReadAdapter(r *option.Reader) Adapter {
	a := Adapter{maxData: PageSize, batch: r.IsOn(batchWrites)}
	limit, _ := strconv.Atoi(r.Value(maxWrite)) // parseMaxWrite has checked it
	if limit > 0 {
		a.maxData = limit - 1 // the register address takes a byte
		a.batch = false       // the limit may apply to a whole transfer
	}
	return a
}

func parseMaxWrite(value string) (string, error) {
	n, ok := option.Number(value)
	if !ok || n != float64(int32(n)) || n < 0 || n == 1 {
		return "", fmt.Errorf("%.40q is not a number of bytes from 2 up, or 0 for no limit", value)
	}
	return strconv.Itoa(int(n)), nil
}

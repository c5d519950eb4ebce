package paged

import (
	"fmt"
	"strconv"

	"ledagent/hw"
	"ledagent/hw/internal/option"
)

// Adapter is what the options say of the I2C adapter.
type Adapter struct {
	// maxData is the most data bytes that one write may carry.
	maxData int
	batch   bool
}

// AnyAdapter suits the short reads of a probe.
var AnyAdapter = Adapter{maxData: 31}

var (
	maxWrite    = hw.Option{Key: "max_write", Default: "0", Parse: parseMaxWrite}
	batchWrites = option.Switch("batch_writes", "on", false)
)

// Options lists the options that every I2C part has.
func Options() []hw.Option { return []hw.Option{maxWrite, batchWrites.Option()} }

// ReadAdapter reads those options.
func ReadAdapter(r *option.Reader) Adapter {
	a := Adapter{maxData: PageSize, batch: r.Code(batchWrites) == 1}
	if n, _ := strconv.Atoi(r.Value(maxWrite)); n > 0 {
		// The register address takes a byte. The limit may be that of a whole transfer.
		a.maxData, a.batch = n-1, false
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

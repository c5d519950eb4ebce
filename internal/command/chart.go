package command

import (
	"fmt"
	"math"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

var readChartNumber = lenient.Number(-maxNumber, maxNumber)

func (r *opReader) readChartOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	c := picture.Chart{Ink: ink}
	lenient.Field(o, "chart", &c.Values, lenient.List(readChartValue))
	hasMin := lenient.Field(o, "min", &c.Min, readScaleEnd)
	c.FitMin = hasMin && c.Min == nil
	lenient.Field(o, "max", &c.Max, readScaleEnd)
	lenient.Field(o, "region", &c.Area, optional(readBox))

	if leftOut := c.LeftOut(r.format); leftOut > 0 {
		r.cmd.Warn("the chart has columns for %d of its %d values, so it leaves out the first %d",
			len(c.Values)-leftOut, len(c.Values), leftOut)
	}
	return c
}

// readChartValue returns NaN, which leaves a gap, for anything but a number. A
// sensor's history has null or "unavailable" for the times when it was away.
func readChartValue(v any) (float64, error) {
	if n, err := readChartNumber(v); err == nil {
		return n, nil
	}
	return math.NaN(), nil
}

// readScaleEnd reads a chart's "min" or "max". It returns nil for "auto".
func readScaleEnd(v any) (*float64, error) {
	if lenient.Word(v) == "auto" {
		return nil, nil
	}
	n, err := readChartNumber(v)
	if err != nil {
		return nil, fmt.Errorf(`expected a number or "auto", got %s`, lenient.Quote(v))
	}
	return &n, nil
}

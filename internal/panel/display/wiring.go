package display

import (
	"ledagent/internal/board/gamma"
	"ledagent/internal/board/layout"
	"ledagent/topics"
)

// neutralWhite is the white balance that changes nothing.
var neutralWhite = [3]uint8{255, 255, 255}

// wire joins one level of the picture to the LED that shows it.
type wire struct {
	// level indexes [Picture.Levels], and pixel [Picture.Slots].
	level, pixel int
	chip, dot    int
	// group is the gain register that the dot depends on.
	group uint8
	// balance is the white balance of the LED's colour, from 0 to 1.
	balance float64
}

// SetLook sets how levels become light: the orientation, the exponent of the
// gamma curve and the white balance. The layout must be the configured one, in
// any orientation.
func (d *Display) SetLook(l layout.Layout, exponent float64, whiteBalance [3]uint8) {
	d.curve = gamma.NewCurve(exponent)
	d.wiring = d.wiring[:0]
	for _, dot := range l.Dots {
		pixel := dot.Y*l.Width + dot.X
		w := wire{level: pixel, pixel: pixel, chip: dot.Chip, dot: dot.Number(d.spec), balance: 1}
		w.group = d.chips[w.chip].group[w.dot]
		if l.Color != topics.Mono {
			w.level = 3*pixel + dot.Color
			w.balance = float64(whiteBalance[dot.Color]) / 255
		}
		d.wiring = append(d.wiring, w)
	}
	d.stale = true
}

// Light fills shares, which is indexed like [Picture.Levels], with the share of
// its rated current that each LED was last told to draw. A breathing LED counts
// at its peak, and the LEDs of a chip that is down count as dark.
func (d *Display) Light(shares []float32) {
	perStep := 1 / (fullGain * float32(d.ratedShare) * float32(d.spec.MaxPWM))
	for i := range d.wiring {
		w := &d.wiring[i]
		c := d.chips[w.chip]
		if !c.known {
			shares[w.level] = 0
			continue
		}
		shares[w.level] = float32(c.peakPWM(&c.shown, w.dot)) * float32(c.shown.Gain[w.group]) * perStep
	}
}

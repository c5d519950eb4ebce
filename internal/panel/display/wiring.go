package display

import (
	"math"

	"ledagent/hw"
	"ledagent/internal/board/gamma"
	"ledagent/internal/board/layout"
	"ledagent/topics"
)

// wire joins a level of the picture to a dot.
type wire struct {
	level, pixel int
	chip         *chip
	dot          int
	balance      float64
}

// SetLook sets how levels become light. The layout is the configured one, in
// any orientation.
func (d *Display) SetLook(l layout.Layout, exponent float64, whiteBalance [3]uint8) {
	d.curve, d.stale = gamma.NewCurve(exponent), true
	d.wiring = d.wiring[:0]
	for _, dot := range l.Dots {
		pixel := dot.Y*l.Width + dot.X
		w := wire{level: pixel, pixel: pixel, chip: d.chips[dot.Chip], dot: dot.Line*d.spec.Channels + dot.Channel, balance: 1}
		if l.Color != topics.Mono {
			w.level, w.balance = 3*pixel+dot.Color, float64(whiteBalance[dot.Color])/255
		}
		d.wiring = append(d.wiring, w)
	}
}

// AllAtFullLevel reports whether every lit dot of the marked pixels is at full level,
// so that the chips' breath engine would not change the picture.
func (d *Display) AllAtFullLevel(levels []uint16, marked []bool) bool {
	for i := range d.wiring {
		w := &d.wiring[i]
		if level := levels[w.level]; marked[w.pixel] && level > 0 && w.balance > 0 && (level < math.MaxUint16 || w.balance < 1) {
			return false
		}
	}
	return true
}

// fineSteps is the least gain at which rounding it down costs under 6% of the light.
const fineSteps = 16

// HasGainToBreathe reports whether a picture, as the limiter leaves it, is bright enough for
// [Picture.NoBrighter] to dim it by no more than the eye would miss.
func (d *Display) HasGainToBreathe(levels []uint16, brightness float64) bool {
	limitedBy := d.limitedBy
	p := Picture{On: true, Brightness: brightness, Levels: levels}
	d.linearise(&p)
	d.plan(&p)
	d.limitedBy = limitedBy
	return d.steps >= fineSteps
}

// Light fills shares, which is indexed like [Picture.Levels], with what the
// chips were last told to show.
func (d *Display) Light(shares []float32) {
	step := 1 / (255 * float32(d.maxGain) * float32(d.spec.MaxPWM))
	for i := range d.wiring {
		w := &d.wiring[i]
		c := w.chip
		shares[w.level] = 0
		if c.known {
			shares[w.level] = float32(c.duty(&c.shown, w.dot)) * float32(c.shown.Gain[c.group[w.dot]]) * step
		}
	}
}

// linearise applies gamma and white balance, and hands out the breath slots.
func (d *Display) linearise(p *Picture) {
	for i := range d.wiring {
		w := &d.wiring[i]
		d.linear[i] = d.curve.At(p.Levels[w.level]) * w.balance
		w.chip.next.Slots[w.dot] = 0
		if d.linear[i] > 0 && p.Slots != nil {
			w.chip.next.Slots[w.dot] = p.Slots[w.pixel]
		}
	}
}

// quantise sets the next frames for a share of full brightness. The gain takes
// the smallest step at or above it and PWM carries the rest, which keeps the
// picture's depth. What is lit stays lit.
func (d *Display) quantise(share float64) {
	var gain [3]uint8
	var toPWM [3]float64
	d.steps = 255 * share * d.maxGain
	for g, groupShare := range d.spec.GainGroups {
		if steps := d.steps * groupShare; steps > 0 {
			if gain[g] = uint8(max(1, math.Ceil(steps-1e-9))); d.spec.NoGain {
				gain[g] = 255
			}
			toPWM[g] = steps / float64(gain[g]) * float64(d.spec.MaxPWM)
		}
		if full := float64(d.spec.MaxPWM); d.noBrighter && math.Round(toPWM[g]) < full {
			gain[g], toPWM[g] = uint8(float64(gain[g])*math.Round(toPWM[g])/full), full
		}
	}
	for _, c := range d.chips {
		c.next.Gain = gain
	}
	if share == 0 {
		return // without gain the dots may stay as they are
	}
	for i, linear := range d.linear {
		w := &d.wiring[i]
		pwm := uint16(linear*toPWM[w.chip.group[w.dot]] + 0.5)
		if pwm == 0 && linear > 0 {
			pwm = 1
		}
		w.chip.next.PWM[w.dot] = pwm
	}
}

// plan works out the next frames.
func (d *Display) plan(p *Picture) {
	for i, c := range d.chips {
		c.next = hw.Frame{
			On: p.On, PWM: c.next.PWM, Slots: c.next.Slots, Breathing: p.Breathing,
			Sync: d.role(i), Confirm: d.tight,
		}
	}
	d.noBrighter = p.NoBrighter
	share := 0.0
	if p.On {
		share = d.curve.At(uint16(math.Ceil(p.Brightness * 257)))
	}
	d.quantise(share)
	d.limitedBy = NoLimit
	if d.tight {
		d.dim(share)
	}
}

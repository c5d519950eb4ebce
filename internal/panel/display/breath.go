package display

import "math"

// minBreathGain is the least gain at which rounding it down costs under 6% of the light.
const minBreathGain = 16

// ChipsSynchronized reports whether all chips run on one clock, so that their
// breath engines do not drift apart.
func (d *Display) ChipsSynchronized() bool {
	return len(d.chips) == 1 || d.config.Sync
}

// AllAtFullLevel reports whether every lit dot of the marked pixels is at full
// level. The chips' engine takes each breathing dot to full PWM, so only then
// does it keep the picture's shades and colours.
func (d *Display) AllAtFullLevel(levels []uint16, marked []bool) bool {
	for i := range d.wiring {
		w := &d.wiring[i]
		level := levels[w.level]
		lit := level > 0 && w.balance > 0
		full := level == math.MaxUint16 && w.balance == 1
		if marked[w.pixel] && lit && !full {
			return false
		}
	}
	return true
}

// HasGainToBreathe reports whether a picture, after the limiter, has so much gain
// that the eye would not miss what [Picture.NoBrighter] rounds away. It changes
// nothing that is shown or planned.
func (d *Display) HasGainToBreathe(levels []uint16, brightness float64) bool {
	d.makePlan(&d.trial, &Picture{On: true, Brightness: brightness, Levels: levels})
	return d.trial.exactGain >= minBreathGain
}

// Generation changes whenever a device has come up, and so has lost its breath
// program. It is 0 while no device is up.
func (d *Display) Generation() uint {
	if d.countUp() == 0 {
		return 0
	}
	return d.reconnects
}

// TakeFinished returns a bit for each breath slot, slot 1 lowest, whose loops
// have ended on some chip since the last call.
func (d *Display) TakeFinished() uint8 {
	var slots uint8
	for _, c := range d.chips {
		slots |= c.status.Finished
		c.status.Finished = 0
	}
	return slots
}

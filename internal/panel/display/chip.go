package display

import "ledagent/hw"

// chip holds one chip's frames and works out their current.
type chip struct {
	shown, next hw.Frame
	// known is clear while the registers may hold anything.
	known bool
	// dimmed holds the buffers of the frame that floor returns.
	dimmed hw.Frame

	// latched is set if the chip changes its picture at one instant.
	latched bool

	maxPWM uint16
	scale  []uint8
	group  []uint8
	// weight is each dot's current in mA for one step of gain and one of PWM.
	weight []float64
	// worstMA is the current with everything at full.
	worstMA float64
	fitted  int
	status  hw.Status
}

func newChip(spec hw.Spec) *chip {
	n := spec.Dots()
	frame := func() hw.Frame { return hw.Frame{PWM: make([]uint16, n), Slots: make([]uint8, n)} }
	c := &chip{
		shown: frame(), next: frame(), dimmed: frame(), latched: spec.Latched,
		maxPWM: spec.MaxPWM, scale: make([]uint8, n), group: make([]uint8, n), weight: make([]float64, n),
	}
	for dot := range n {
		c.group[dot] = uint8(dot % spec.Channels % len(spec.GainGroups))
	}
	return c
}

// fit notes an LED. Like the datasheets' examples it takes 255/256 for 1, which
// errs on the hot side.
func (c *chip) fit(dot int, scale uint8, fullMA float64) {
	fullMA *= float64(scale) / 255
	c.scale[dot] = scale
	c.weight[dot] = fullMA / 255 / float64(c.maxPWM)
	c.worstMA += fullMA
	c.fitted++
}

// duty returns the highest PWM that a dot reaches.
func (c *chip) duty(f *hw.Frame, dot int) uint16 {
	if f.Slots[dot] != 0 {
		return c.maxPWM
	}
	return f.PWM[dot]
}

// currentMA returns what a frame draws. One that is off has no gain.
func (c *chip) currentMA(f *hw.Frame) float64 { return c.mixMA(f, f) }

// mixMA bounds what the chip draws while its dots change from one frame's to
// another's, which drivers do under the lower gain.
func (c *chip) mixMA(from, to *hw.Frame) float64 {
	var sums [3]float64
	for dot, weight := range c.weight {
		sums[c.group[dot]] += weight * float64(max(c.duty(from, dot), c.duty(to, dot)))
	}
	mA := 0.0
	for g, sum := range sums {
		mA += sum * float64(min(from.Gain[g], to.Gain[g]))
	}
	return mA
}

// floor returns a frame that draws no more than the one shown or the next. On a
// latched chip it is one of the two, so that no picture is torn.
func (c *chip) floor() hw.Frame {
	f := c.next
	if !c.known {
		f.Gain, f.Breathing = [3]uint8{}, hw.Breathing{}
		return f
	}
	if c.latched {
		if c.currentMA(&c.shown) < c.currentMA(&f) {
			f.PWM, f.Gain = c.shown.PWM, c.shown.Gain
		}
		return f
	}
	f.PWM, f.Slots, f.Breathing = c.dimmed.PWM, c.dimmed.Slots, c.shown.Breathing
	for g := range f.Gain {
		f.Gain[g] = min(f.Gain[g], c.shown.Gain[g])
	}
	for dot := range f.PWM {
		f.PWM[dot] = min(c.next.PWM[dot], c.shown.PWM[dot])
		f.Slots[dot] = min(c.next.Slots[dot], c.shown.Slots[dot])
	}
	return f
}

// took notes that a frame is on the chip.
func (c *chip) took(f *hw.Frame) {
	pwm, slots := c.shown.PWM, c.shown.Slots
	copy(pwm, f.PWM)
	copy(slots, f.Slots)
	c.shown, c.known = *f, true
	c.shown.PWM, c.shown.Slots = pwm, slots
}

package display

import "ledagent/hw"

// maxGainGroups is the most gain registers that a chip has.
const maxGainGroups = len(hw.Frame{}.Gain)

// zeroGain makes a frame dark, whatever its PWM.
var zeroGain [maxGainGroups]uint8

// chip holds one chip's frames, and works out their current.
type chip struct {
	// shown is the frame that the chip last took. It is valid only while known is
	// set; otherwise the registers may hold anything.
	shown hw.Frame
	known bool
	// next is the chip's frame in the display's plan.
	next *hw.Frame
	// common holds the buffers of the frame that commonFrame returns.
	common hw.Frame
	// status is the result of the last poll.
	status hw.Status

	// latched is set if the chip changes its whole picture at one instant.
	latched bool
	maxPWM  uint16

	// scale is each dot's correction, or 0 where no LED is fitted.
	scale []uint8
	// group is each dot's gain register.
	group []uint8
	// stepMA is each dot's current at one step of gain and one step of PWM.
	stepMA []float64
	// worstMA is the current with every LED at full.
	worstMA float64
	// leds counts the dots that have an LED.
	leds int
}

// newChip returns a chip with no LEDs.
func newChip(spec hw.Spec, next *hw.Frame) *chip {
	c := &chip{
		shown:   newFrame(spec),
		next:    next,
		common:  newFrame(spec),
		latched: spec.Latched,
		maxPWM:  spec.MaxPWM,
		scale:   make([]uint8, spec.Dots()),
		group:   make([]uint8, spec.Dots()),
		stepMA:  make([]float64, spec.Dots()),
	}
	for dot := range c.group {
		channel := dot % spec.Channels
		c.group[dot] = uint8(channel % len(spec.GainGroups))
	}
	return c
}

// addLED records an LED that draws fullMA before its dot correction. A register
// at 255 really gives 255/256 of that. Like the datasheets' examples this counts
// it as the whole, which errs on the safe side.
func (c *chip) addLED(dot int, scale uint8, fullMA float64) {
	fullMA *= float64(scale) / 255
	c.scale[dot] = scale
	c.stepMA[dot] = fullMA / fullGain / float64(c.maxPWM)
	c.worstMA += fullMA
	c.leds++
}

// peakPWM returns the highest PWM that a dot reaches in a frame.
func (c *chip) peakPWM(frame *hw.Frame, dot int) uint16 {
	if frame.Slots[dot] != 0 {
		return c.maxPWM
	}
	return frame.PWM[dot]
}

// currentMA returns what a frame draws. It need not look at On, because a frame
// that is off is planned with no gain.
func (c *chip) currentMA(frame *hw.Frame) float64 {
	var perGainStep [maxGainGroups]float64
	for dot, stepMA := range c.stepMA {
		perGainStep[c.group[dot]] += stepMA * float64(c.peakPWM(frame, dot))
	}
	return totalMA(perGainStep, frame.Gain)
}

// mixMA bounds what the chip draws while its dots change from one frame to
// another. Each dot may be at the higher of its two values, but a driver changes
// dots only under the lower of the two gains: see [hw.Device.Apply].
func (c *chip) mixMA(from, to *hw.Frame) float64 {
	var perGainStep [maxGainGroups]float64
	for dot, stepMA := range c.stepMA {
		pwm := max(c.peakPWM(from, dot), c.peakPWM(to, dot))
		perGainStep[c.group[dot]] += stepMA * float64(pwm)
	}
	return totalMA(perGainStep, lowerGain(from, to))
}

// totalMA sums the gain groups' currents, given what each draws at a gain of 1.
func totalMA(perGainStep [maxGainGroups]float64, gain [maxGainGroups]uint8) float64 {
	total := 0.0
	for group, mA := range perGainStep {
		total += mA * float64(gain[group])
	}
	return total
}

// lowerGain returns the lower of two frames' gains, for each group.
func lowerGain(a, b *hw.Frame) [maxGainGroups]uint8 {
	var gain [maxGainGroups]uint8
	for group := range gain {
		gain[group] = min(a.Gain[group], b.Gain[group])
	}
	return gain
}

// commonFrame returns a frame that draws no more than either the one shown or
// the next, and so is a safe stop between them. It is valid until the next call.
func (c *chip) commonFrame() hw.Frame {
	frame := *c.next
	switch {
	case !c.known:
		// The registers may hold anything, so only darkness is safe.
		frame.Gain = zeroGain
		frame.Breathing = hw.Breathing{}
	case c.latched:
		// No mix is ever lit, so the dimmer of the two will do, and no picture is torn.
		if c.currentMA(&c.shown) < c.currentMA(c.next) {
			frame.PWM = c.shown.PWM
			frame.Gain = c.shown.Gain
		}
	default:
		frame.PWM = c.common.PWM
		frame.Slots = c.common.Slots
		frame.Breathing = c.shown.Breathing
		frame.Gain = lowerGain(c.next, &c.shown)
		for dot := range frame.PWM {
			frame.PWM[dot] = min(c.next.PWM[dot], c.shown.PWM[dot])
			frame.Slots[dot] = min(c.next.Slots[dot], c.shown.Slots[dot])
		}
	}
	return frame
}

// setShown records that the chip took a frame. It copies the dots, because the
// frame's buffers will be reused.
func (c *chip) setShown(frame *hw.Frame) {
	pwm, slots := c.shown.PWM, c.shown.Slots
	copy(pwm, frame.PWM)
	copy(slots, frame.Slots)
	c.shown = *frame
	c.shown.PWM = pwm
	c.shown.Slots = slots
	c.known = true
}

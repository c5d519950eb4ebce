package display

import (
	"math"

	"ledagent/hw"
	"ledagent/internal/board/layout"
)

const (
	// minStepsToLightAll is how many steps of PWM the brightest dot must have for
	// every dot above 0 to be lit.
	minStepsToLightAll = 16
	// halfLight is the usual [plan.oneStepShare].
	halfLight = 0.5
)

// plan is a picture worked out as one frame for each chip. Its buffers are
// reused, so that a picture allocates nothing.
type plan struct {
	frames []hw.Frame
	// light has an entry for each wire: the LED's share of full light after gamma
	// and white balance, but before brightness.
	light []float64
	// brightest is the greatest of those in each gain group.
	brightest [maxGainGroups]float64
	// oneStepShare is the share of the brightest dot's light that a dot needs to be
	// lit, while the brightest has only one step of PWM.
	oneStepShare float64
	// noBrighter is [Picture.NoBrighter].
	noBrighter bool
	// exactGain is the gain that would give the frames' brightness at full PWM,
	// before it is rounded to a register value.
	exactGain float64
	// limitedBy is the limit that dimmed the frames, if any.
	limitedBy Limit
}

func newPlan(spec hw.Spec, l layout.Layout) plan {
	p := plan{light: make([]float64, len(l.Dots))}
	for range l.Chips {
		p.frames = append(p.frames, newFrame(spec))
	}
	return p
}

func newFrame(spec hw.Spec) hw.Frame {
	return hw.Frame{PWM: make([]uint16, spec.Dots()), Slots: make([]uint8, spec.Dots())}
}

// makePlan fills p with the frames that show a picture within the limits.
func (d *Display) makePlan(p *plan, picture *Picture) {
	for i := range p.frames {
		frame := &p.frames[i]
		frame.On = picture.On
		frame.Breathing = picture.Breathing
		frame.Sync = d.syncRole(i)
		// A dim frame that was lost unnoticed would leave a bright one up while
		// other chips brighten.
		frame.Confirm = d.mayExceedLimit
	}
	p.noBrighter = picture.NoBrighter
	p.oneStepShare = halfLight
	p.limitedBy = NoLimit
	d.applyGamma(p, picture)

	brightness := d.linearBrightness(picture)
	d.quantize(p, brightness)
	if d.mayExceedLimit {
		d.dimToLimits(p, brightness)
	}
}

// linearBrightness returns a picture's brightness after gamma, from 0 to 1.
func (d *Display) linearBrightness(picture *Picture) float64 {
	if !picture.On {
		return 0
	}
	const to16Bits = math.MaxUint16 / math.MaxUint8
	return d.curve.At(uint16(math.Ceil(picture.Brightness * to16Bits)))
}

// applyGamma sets p.light from the picture's levels, and gives each lit dot its
// breath slot. A dark dot gets none, since the engine would light it.
func (d *Display) applyGamma(p *plan, picture *Picture) {
	clear(p.brightest[:])
	for i := range d.wiring {
		w := &d.wiring[i]
		light := d.curve.At(picture.Levels[w.level]) * w.balance
		var slot uint8
		if light > 0 && picture.Slots != nil {
			slot = picture.Slots[w.pixel]
		}
		if light > p.brightest[w.group] {
			p.brightest[w.group] = light
		}
		p.light[i] = light
		p.frames[w.chip].Slots[w.dot] = slot
	}
}

// quantize sets the gain and the PWM of p's frames for a linear brightness.
func (d *Display) quantize(p *plan, brightness float64) {
	p.exactGain = fullGain * brightness * d.ratedShare
	var gain [maxGainGroups]uint8
	var whitePWM [maxGainGroups]float64
	brightestPWM := 0.0
	for group, share := range d.spec.GainGroups {
		gain[group], whitePWM[group] = d.splitGain(p.exactGain*share, p.noBrighter)
		brightestPWM = max(brightestPWM, p.brightest[group]*whitePWM[group])
	}
	for i := range p.frames {
		p.frames[i].Gain = gain
	}
	if brightness == 0 {
		// A gain of 0 is dark whatever the PWM, and leaving that alone saves bus traffic.
		return
	}
	threshold := p.litThreshold(brightestPWM)
	for i, light := range p.light {
		w := &d.wiring[i]
		var pwm uint16
		if exact := light * whitePWM[w.group]; light > 0 && exact >= threshold {
			pwm = max(1, uint16(exact+0.5))
		}
		p.frames[w.chip].PWM[w.dot] = pwm
	}
}

// litThreshold returns the unrounded PWM below which a dot is dark, given that of
// the picture's brightest dot. The brightest dots always reach it.
//
// A faint dot that is raised to one step is too bright by at most that step. Beside
// a dot with many steps that is hardly seen, and better than losing the faint one.
// Beside a dot with few, it turns red into yellow and a photo into a solid block.
func (p *plan) litThreshold(brightestPWM float64) float64 {
	switch steps := math.Round(brightestPWM); {
	case steps >= minStepsToLightAll:
		return 0
	case steps > 1:
		return 0.5 // each dot goes to its nearest step
	default:
		return brightestPWM * p.oneStepShare
	}
}

// splitGain divides a fractional gain between the gain register and the PWM. It
// returns the register's value, and the unrounded PWM of a dot at full level.
//
// The register takes the smallest value that is enough, which leaves the picture
// as many steps of PWM as it can have.
func (d *Display) splitGain(exactGain float64, noBrighter bool) (gain uint8, whitePWM float64) {
	maxPWM := float64(d.spec.MaxPWM)
	if exactGain > 0 {
		// The tolerance keeps a floating-point error from costing a whole step.
		const tolerance = 1e-9
		gain = uint8(max(1, math.Ceil(exactGain-tolerance)))
		if d.spec.NoGain {
			gain = fullGain
		}
		whitePWM = exactGain / float64(gain) * maxPWM
	}
	if noBrighter && math.Round(whitePWM) < maxPWM {
		roundedDown := uint8(float64(gain) * math.Round(whitePWM) / maxPWM)
		return roundedDown, maxPWM
	}
	return gain, whitePWM
}

package display

// Limits bounds the current in mA. Either may be infinite.
type Limits struct {
	PanelMA float64
	// ChipMA is what keeps one chip below its highest temperature.
	ChipMA float64
}

// Limit names what holds a picture down.
type Limit string

// The limits.
const (
	NoLimit     Limit = ""
	Current     Limit = "current"
	Temperature Limit = "temperature"
)

// SetLimits sets the limits for the pictures that follow.
func (d *Display) SetLimits(l Limits) {
	if l == d.limits {
		return
	}
	var total, hottest float64
	for _, c := range d.chips {
		total, hottest = total+c.worstMA, max(hottest, c.worstMA)
	}
	d.limits, d.stale, d.tight = l, true, total > l.PanelMA || hottest > l.ChipMA
}

// headroom returns the factor by which the next frames could grow, below 1 if
// they pass a limit, and which limit is nearest.
func (d *Display) headroom() (float64, Limit) {
	var total, hottest float64
	budget := d.limits.PanelMA
	for _, dev := range d.devices {
		if !dev.up {
			budget -= dev.heldMA
			continue
		}
		for _, c := range dev.chips {
			mA := c.currentMA(&c.next)
			total, hottest = total+mA, max(hottest, mA)
		}
	}
	if total == 0 {
		return 1, NoLimit
	}
	if byHeat := d.limits.ChipMA / hottest; byHeat < budget/total {
		return byHeat, Temperature
	}
	return max(0, budget/total), Current
}

// dim lowers the brightness of the next frames, evenly, to the highest that
// keeps the limits. Steps of gain and PWM, and breathing dots, make the current
// a ragged function of brightness, so it is searched for and not solved.
func (d *Display) dim(share float64) {
	room, limit := d.headroom()
	if room >= 1 {
		return
	}
	d.limitedBy = limit
	low, high := 0.0, min(share, 2*room*share)
	for range 10 {
		middle := (low + high) / 2
		d.quantise(middle)
		if room, _ = d.headroom(); room < 1 {
			high = middle
			continue
		}
		if low = middle; room > 1 && room < 1.002 {
			return
		}
	}
	d.quantise(low)
}

// mixFits reports whether the limits hold in whatever order the next frames
// replace those shown.
func (d *Display) mixFits() bool {
	total := 0.0
	for _, dev := range d.devices {
		if !dev.up {
			total += dev.heldMA
			continue
		}
		for i, c := range dev.chips {
			dev.frames[i] = c.next
		}
		peak, hottest := dev.peakMA()
		if hottest > d.limits.ChipMA {
			return false
		}
		total += peak
	}
	return total <= d.limits.PanelMA
}

// Load is what a picture draws, with breathing dots at their peak.
type Load struct {
	PanelMA, HottestMA float64
}

// Load returns what the chips that are up draw.
func (d *Display) Load() (load Load) {
	for _, c := range d.chips {
		if c.known {
			mA := c.currentMA(&c.shown)
			load.PanelMA, load.HottestMA = load.PanelMA+mA, max(load.HottestMA, mA)
		}
	}
	return load
}

// LimitedBy returns the limit that dimmed the last picture, if any.
func (d *Display) LimitedBy() Limit { return d.limitedBy }

package display

// Limits bounds the current in mA. Either may be infinite.
type Limits struct {
	// PanelMA is what all chips may draw together.
	PanelMA float64
	// ChipMA is what one chip may draw and stay below its highest temperature.
	ChipMA float64
}

// Limit names what dims a picture.
type Limit string

// The limits.
const (
	NoLimit     Limit = ""
	Current     Limit = "current"
	Temperature Limit = "temperature"
)

const (
	// searchSteps is how often the limiter halves the range that it searches, which
	// finds a value to a thousandth of that range.
	searchSteps = 10
	// closeEnough is the headroom at which the search stops early.
	closeEnough = 1.002
	// faintest is a linear brightness at which no chip has more than one step of
	// gain and one of PWM.
	faintest = 1e-12
)

// Load is the current of some chips, with breathing dots at their peak.
type Load struct {
	// PanelMA is the sum, and HottestMA what the busiest chip draws.
	PanelMA, HottestMA float64
}

func (l *Load) addChip(mA float64) {
	l.PanelMA += mA
	l.HottestMA = max(l.HottestMA, mA)
}

func (l Limits) allow(load Load) bool {
	return load.PanelMA <= l.PanelMA && load.HottestMA <= l.ChipMA
}

// SetLimits sets the limits. They take effect with the next [Display.Show].
func (d *Display) SetLimits(limits Limits) {
	if limits == d.limits {
		return
	}
	var worst Load
	for _, c := range d.chips {
		worst.addChip(c.worstMA)
	}
	d.limits = limits
	d.mayExceedLimit = !limits.allow(worst)
	d.stale = true
}

// Load returns what the chips that are up draw now.
func (d *Display) Load() Load {
	var load Load
	for _, c := range d.chips {
		if c.known {
			load.addChip(c.currentMA(&c.shown))
		}
	}
	return load
}

// LimitedBy returns the limit that dimmed the last picture, if any.
func (d *Display) LimitedBy() Limit { return d.next.limitedBy }

// headroom returns the factor by which a plan's current could grow, which is
// below 1 if it passes a limit, and which limit is the nearest.
func (d *Display) headroom(p *plan) (float64, Limit) {
	var load Load
	budgetMA := d.limits.PanelMA
	for _, dev := range d.devices {
		if !dev.up {
			budgetMA -= dev.reservedMA
			continue
		}
		for i, c := range dev.chips {
			load.addChip(c.currentMA(&p.frames[dev.firstChip+i]))
		}
	}
	if load.PanelMA == 0 {
		return 1, NoLimit
	}
	byCurrent := budgetMA / load.PanelMA
	byHeat := d.limits.ChipMA / load.HottestMA
	if byHeat < byCurrent {
		return byHeat, Temperature
	}
	return max(0, byCurrent), Current
}

// dimToLimits lowers a plan's linear brightness to the highest that keeps the
// limits. Steps of gain and PWM, and breathing dots, make the current an uneven
// function of brightness, so that is found by bisection and not by division.
//
// The plan always ends with frames that were checked against the limits, or dark.
func (d *Display) dimToLimits(p *plan, brightness float64) {
	room, limit := d.headroom(p)
	if room >= 1 {
		return
	}
	p.limitedBy = limit
	setBrightness := func(brightness float64) { d.quantize(p, brightness) }

	// With this ceiling, the first try is the answer that division would give.
	ceiling := min(brightness, 2*room*brightness)
	found := d.bisect(p, 0, ceiling, setBrightness)
	const nearlyAll = 0.99
	switch {
	case found == 0 && room > 0:
		d.dropDimmerDots(p)
	case found > nearlyAll*ceiling && ceiling < brightness:
		// The current fell faster than the brightness, because faint dots went dark.
		d.bisect(p, found, brightness, setBrightness)
	}
}

// dropDimmerDots is for a picture that passes a limit even with one step of PWM.
// It lights as many dots as the limits allow, the brightest first. If those alone
// are too many, the picture is dark.
func (d *Display) dropDimmerDots(p *plan) {
	// A dot is lit if it lacks no more than this share of the brightest dot's light.
	setShortfall := func(shortfall float64) {
		p.oneStepShare = 1 - shortfall
		d.quantize(p, faintest)
	}
	setShortfall(0)
	if room, _ := d.headroom(p); room < 1 {
		d.quantize(p, 0)
		return
	}
	d.bisect(p, 0, 1-halfLight, setShortfall)
}

// bisect finds the highest value of a parameter at which a plan keeps the limits,
// and leaves the plan at that value. set makes the plan's frames for a value. They
// must be known to keep the limits at low.
func (d *Display) bisect(p *plan, low, high float64, set func(float64)) float64 {
	for range searchSteps {
		middle := (low + high) / 2
		set(middle)
		room, _ := d.headroom(p)
		switch {
		case room < 1:
			high = middle
		case room > 1 && room < closeEnough: // a dark plan has exactly 1
			return middle
		default:
			low = middle
		}
	}
	set(low)
	return low
}

// anyOrderKeepsLimits reports whether the limits hold in whatever order the next
// frames replace those shown.
func (d *Display) anyOrderKeepsLimits() bool {
	var peak Load
	for _, dev := range d.devices {
		if !dev.up {
			peak.PanelMA += dev.reservedMA
			continue
		}
		load := dev.peakOnWayTo(d.next.frames[dev.firstChip:])
		peak.PanelMA += load.PanelMA
		peak.HottestMA = max(peak.HottestMA, load.HottestMA)
	}
	return d.limits.allow(peak)
}

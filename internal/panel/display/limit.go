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
	// searchSteps is how often the limiter halves its range of brightness, which
	// finds it to a thousandth.
	searchSteps = 10
	// closeEnough is the headroom at which the search stops early.
	closeEnough = 1.002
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
// The plan always ends at a brightness whose frames were checked, or at 0.
func (d *Display) dimToLimits(p *plan, brightness float64) {
	room, limit := d.headroom(p)
	if room >= 1 {
		return
	}
	p.limitedBy = limit
	// With this range, the first try is the answer that division would give.
	fits, tooBright := 0.0, min(brightness, 2*room*brightness)
	for range searchSteps {
		middle := (fits + tooBright) / 2
		d.quantize(p, middle)
		room, _ = d.headroom(p)
		switch {
		case room < 1:
			tooBright = middle
		case room > 1 && room < closeEnough: // a dark plan has exactly 1
			return
		default:
			fits = middle
		}
	}
	d.quantize(p, fits)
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

package panel

import (
	"math"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"ledagent/internal/display"
	"ledagent/topics"
)

const (
	// restTime is how long a picture must stand to count as at rest.
	restTime = 1500 * time.Millisecond
	// thermalInterval spares Home Assistant's recorder while a picture moves.
	thermalInterval = 30 * time.Second
	// estimateInterval is how often the page and the metrics get new figures.
	estimateInterval = 500 * time.Millisecond
	// ambientStep is a change of air temperature that is news by itself.
	ambientStep = 1.0
)

// heat is the estimate of current and temperature, and when to tell of it.
type heat struct {
	latest, published        topics.Thermal
	estimatedAt, publishedAt time.Time
	// stale is set if the chips may draw other than the latest estimate.
	stale  bool
	restAt time.Time
	// flips lets changes of "limited" out at once, unless a stream that sits
	// right at the limit makes them with every frame.
	flips *rate.Limiter
}

func newHeat() heat { return heat{flips: rate.NewLimiter(rate.Every(thermalInterval/2), 10)} }

func (h *heat) moved(now time.Time) { h.restAt = now.Add(restTime) }

// urgent reports whether the conditions t must be published at once.
func (h *heat) urgent(t topics.Thermal, now time.Time) bool {
	last := &h.published
	return h.publishedAt.IsZero() || t.Shutdown != last.Shutdown || (t.AmbientError == "") != (last.AmbientError == "") ||
		(t.LimitedBy != last.LimitedBy || math.Abs(t.AmbientC-last.AmbientC) >= ambientStep) && h.flips.AllowN(now, 1)
}

func (p *Panel) reportHeat() {
	h, now := &p.heat, p.clock.now
	t := p.conditions()
	rested := p.clock.due(h.restAt)
	if rested {
		h.restAt = time.Time{}
	}
	news := h.urgent(t, now) || rested
	if news || (h.stale || t.AmbientC != h.latest.AmbientC) && p.clock.due(h.estimatedAt.Add(estimateInterval)) {
		p.estimate(t)
	}
	if h.latest == h.published || !news && !p.clock.due(h.publishedAt.Add(thermalInterval)) {
		return
	}
	if t.AmbientError != "" && h.published.AmbientError == "" && !h.publishedAt.IsZero() {
		p.cfg.Log.Warn().Str("error", t.AmbientError).Float64("assumed_c", t.AmbientC).Msg("the air temperature is unknown")
	}
	h.published, h.publishedAt = h.latest, now
	p.publish(topics.StatusThermal, h.latest)
}

// conditions returns the part of the estimate that is cheap enough for every step.
func (p *Panel) conditions() topics.Thermal {
	ambient, err := p.ambient.Celsius(p.clock.now)
	t := topics.Thermal{
		AmbientC: round(ambient, 2), Estimated: true, LimitedBy: string(p.display.LimitedBy()),
		Limited:  p.display.LimitedBy() != display.NoLimit,
		Shutdown: slices.Contains(p.reported.faults.Flags, topics.FlagThermalShutdown),
	}
	if err != nil {
		t.AmbientError = err.Error()
	}
	return t
}

// estimate adds the figures to the conditions t.
func (p *Panel) estimate(t topics.Thermal) {
	load, circuit := p.display.Load(), p.cfg.Settings.Circuit
	t.CurrentMA = round(load.PanelMA, 1)
	t.SupplyW = round(circuit.SupplyW(load.PanelMA), 3)
	t.DissipationW = round(circuit.DissipationW(load.PanelMA), 3)
	t.JunctionC = round(circuit.JunctionC(load.HottestMA, t.AmbientC), 1)
	p.heat.latest, p.heat.estimatedAt, p.heat.stale = t, p.clock.now, false
	p.view.update(func(s *Snapshot) { s.Thermal = t })
}

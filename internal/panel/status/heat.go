package status

import (
	"math"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"ledagent/internal/board/thermal"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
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
	// turning is set while pages are up.
	turning bool
	// flips lets changes of "limited" out at once, unless a stream that sits
	// right at the limit makes them with every frame.
	flips *rate.Limiter
}

func newHeat() heat { return heat{flips: rate.NewLimiter(rate.Every(thermalInterval/2), 10)} }

// Moved notes that the picture has changed.
func (r *Reporter) Moved(t *schedule.Tick) {
	if !r.heat.turning {
		r.heat.restAt = t.Now.Add(restTime)
	}
}

// Turning says whether pages are up, and whether anything but their turns has
// changed. Only that is then news, or every turn would go to Home Assistant's recorder.
func (r *Reporter) Turning(t *schedule.Tick, turning, changed bool) {
	if h := &r.heat; turning != h.turning || turning && changed && h.restAt.IsZero() {
		h.turning, h.restAt = turning, t.Now.Add(restTime)
		if turning && !changed {
			h.restAt = time.Time{}
		}
	}
}

// urgent reports whether the conditions t must be published at once.
func (h *heat) urgent(t topics.Thermal, now time.Time) bool {
	last := &h.published
	return h.publishedAt.IsZero() || t.Shutdown != last.Shutdown || (t.AmbientError == "") != (last.AmbientError == "") ||
		(t.LimitedBy != last.LimitedBy && !h.turning || math.Abs(t.AmbientC-last.AmbientC) >= ambientStep) && h.flips.AllowN(now, 1)
}

// Heat publishes the estimate of current and temperature, when that is due.
func (r *Reporter) Heat(t *schedule.Tick, d *display.Display, circuit thermal.Circuit, air *thermal.Ambient) {
	h := &r.heat
	airC, err := air.Celsius(t.Now)
	e := topics.Thermal{
		AmbientC: round(airC, 2), Estimated: true, LimitedBy: string(d.LimitedBy()), Limited: d.LimitedBy() != display.NoLimit,
		Shutdown: slices.Contains(r.snapshot.Faults.Flags, topics.FlagThermalShutdown),
	}
	if err != nil {
		e.AmbientError = err.Error()
	}
	rested := t.ReachedOrWakeAt(h.restAt)
	if rested {
		h.restAt = time.Time{}
	}
	news := h.urgent(e, t.Now) || rested
	if news || (h.stale || e.AmbientC != h.latest.AmbientC) && t.ReachedOrWakeAt(h.estimatedAt.Add(estimateInterval)) {
		load := d.Load()
		e.CurrentMA, e.JunctionC = round(load.PanelMA, 1), round(circuit.JunctionC(load.HottestMA, e.AmbientC), 1)
		e.SupplyW, e.DissipationW = round(circuit.SupplyW(load.PanelMA), 3), round(circuit.DissipationW(load.PanelMA), 3)
		h.latest, h.estimatedAt, h.stale = e, t.Now, false
		r.locked(func() { r.snapshot.Thermal = e })
	}
	if h.latest == h.published || !news && (h.turning || !t.ReachedOrWakeAt(h.publishedAt.Add(thermalInterval))) {
		return
	}
	if e.AmbientError != "" && h.published.AmbientError == "" && !h.publishedAt.IsZero() {
		r.log.Warn().Str("error", e.AmbientError).Float64("assumed_c", e.AmbientC).Msg("the air temperature is unknown")
	}
	h.published, h.publishedAt = h.latest, t.Now
	r.Publish(topics.StatusThermal, h.latest)
}

func round(v float64, digits int) float64 {
	scale := math.Pow10(digits)
	return math.Round(v*scale) / scale
}

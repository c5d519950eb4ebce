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

// The estimate changes with every picture, and Home Assistant stores each value
// that it gets. So the estimate is published:
//
//   - at once when its conditions change: the air, the limiter, a thermal shutdown;
//   - when the picture has come to rest;
//   - otherwise at most every thermalInterval, and not at all for pages that merely
//     take their turns, which they may do for ever.
const (
	// restTime is how long a picture must stand to count as at rest.
	restTime        = 1500 * time.Millisecond
	thermalInterval = 30 * time.Second
	// ambientStepC is a change of air temperature that is published at once.
	ambientStepC = 1.0
	// promptBurst is how many changes of the limiter or the air in a row are
	// published at once.
	promptBurst = 10

	// estimateInterval is how often the web page and the metrics get new figures.
	estimateInterval = 500 * time.Millisecond
)

// heat is the estimate of current and temperature, and when it is published.
type heat struct {
	latest, published        topics.Thermal
	estimatedAt, publishedAt time.Time
	// stale is set if the chips' current may have changed since the latest estimate.
	stale bool
	// restAt is when the picture will count as at rest, or zero if nothing waits for that.
	restAt time.Time
	// showsPages is set while the picture is that of the pages.
	showsPages bool
	// prompt rations what is published at once. A stream that sits right at a limit
	// switches the limiter with every frame.
	prompt *rate.Limiter
}

func newHeat() heat {
	return heat{prompt: rate.NewLimiter(rate.Every(thermalInterval/2), promptBurst)}
}

// PictureChanged notes that the picture is not at rest.
func (r *Reporter) PictureChanged(t *schedule.Tick) {
	if !r.heat.showsPages {
		r.heat.restAt = t.Now.Add(restTime)
	}
}

// SetShowsPages says whether the picture is that of the pages, and whether this
// step has changed the panel in any other way than by turning them.
func (r *Reporter) SetShowsPages(t *schedule.Tick, showsPages, changed bool) {
	h := &r.heat
	began := showsPages && !h.showsPages
	ended := !showsPages && h.showsPages
	pagesEdited := showsPages && changed && h.restAt.IsZero()
	h.showsPages = showsPages
	switch {
	case began && !changed:
		h.restAt = time.Time{} // the pages are back by themselves, as after a notification
	case began, ended, pagesEdited:
		h.restAt = t.Now.Add(restTime)
	}
}

// Heat updates and publishes the estimate of current and temperature, when that is due.
func (r *Reporter) Heat(t *schedule.Tick, d *display.Display, circuit thermal.Circuit, air *thermal.Ambient) {
	h := &r.heat
	conditions := r.conditions(t.Now, d, air)

	cameToRest := t.ReachedOrWakeAt(h.restAt)
	if cameToRest {
		h.restAt = time.Time{}
	}
	conditionsChanged := h.admitChange(conditions, t.Now)
	urgent := conditionsChanged || cameToRest

	estimateDue := urgent
	if !urgent && (h.stale || conditions.AmbientC != h.latest.AmbientC) {
		estimateDue = t.ReachedOrWakeAt(h.estimatedAt.Add(estimateInterval))
	}
	if estimateDue {
		h.latest = estimate(conditions, d.Load(), circuit)
		h.estimatedAt = t.Now
		h.stale = false
		r.locked(func() { r.snapshot.Thermal = h.latest })
	}

	if h.latest == h.published {
		return
	}
	publishDue := urgent
	if !urgent && !h.showsPages {
		publishDue = t.ReachedOrWakeAt(h.publishedAt.Add(thermalInterval))
	}
	if publishDue {
		r.publishHeat(t.Now)
	}
}

// conditions returns the part of the estimate that does not need the chips' current.
func (r *Reporter) conditions(now time.Time, d *display.Display, air *thermal.Ambient) topics.Thermal {
	airC, err := air.Celsius(now)
	conditions := topics.Thermal{
		AmbientC:  round(airC, 2),
		Estimated: true,
		Limited:   d.LimitedBy() != display.NoLimit,
		LimitedBy: string(d.LimitedBy()),
		Shutdown:  slices.Contains(r.snapshot.Faults.Flags, topics.FlagThermalShutdown),
	}
	if err != nil {
		conditions.AmbientError = err.Error()
	}
	return conditions
}

// admitChange reports whether the conditions differ so much from those published
// that they go out at once. A change that is rationed uses up a token of h.prompt.
func (h *heat) admitChange(conditions topics.Thermal, now time.Time) bool {
	last := &h.published
	sensorChanged := (conditions.AmbientError == "") != (last.AmbientError == "")
	if h.publishedAt.IsZero() || conditions.Shutdown != last.Shutdown || sensorChanged {
		return true
	}
	limiterChanged := conditions.LimitedBy != last.LimitedBy && !h.showsPages
	airChanged := math.Abs(conditions.AmbientC-last.AmbientC) >= ambientStepC
	if !limiterChanged && !airChanged {
		return false
	}
	return h.prompt.AllowN(now, 1)
}

// estimate completes the conditions with the figures for a load.
func estimate(conditions topics.Thermal, load display.Load, circuit thermal.Circuit) topics.Thermal {
	e := conditions
	e.CurrentMA = round(load.PanelMA, 1)
	e.JunctionC = round(circuit.JunctionC(load.HottestMA, e.AmbientC), 1)
	e.SupplyW = round(circuit.SupplyW(load.PanelMA), 3)
	e.DissipationW = round(circuit.DissipationW(load.PanelMA), 3)
	return e
}

func (r *Reporter) publishHeat(now time.Time) {
	h := &r.heat
	hadReading := !h.publishedAt.IsZero() && h.published.AmbientError == ""
	if hadReading && h.latest.AmbientError != "" {
		r.log.Warn().Str("error", h.latest.AmbientError).Float64("assumed_c", h.latest.AmbientC).Msg("the air temperature is unknown")
	}
	h.published = h.latest
	h.publishedAt = now
	r.Publish(topics.StatusThermal, h.latest)
}

func round(v float64, digits int) float64 {
	scale := math.Pow10(digits)
	return math.Round(v*scale) / scale
}

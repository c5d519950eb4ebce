package health

import (
	"fmt"
	"time"

	"ledagent/internal/panel/display"
	"ledagent/topics"
)

// A glitch is mended at once and is no fault. But a device that has one again and
// again blinks or drops frames, and its owner should know: it is then unstable.
const (
	// unstableGlitches within glitchWindow make a device unstable.
	unstableGlitches = 5
	glitchWindow     = 30 * time.Minute
	// glitchGap is the least time between two glitches that are counted apart. One
	// disturbance can spoil several frames of a stream.
	glitchGap = 500 * time.Millisecond
	// minCalm is the least time without a glitch after which a device is stable again.
	minCalm = 30 * time.Second
)

// glitchHistory is what is remembered of one device's glitches.
type glitchHistory struct {
	// times has those of the latest glitches, oldest first: unstableGlitches at most.
	times []time.Time
	// stableAt is when the device stops being unstable.
	stableAt time.Time
	// trouble describes it until then. Its words stay the same all that time, since
	// every change would be published, and could send someone a new alert.
	trouble display.Trouble
}

// add counts a glitch.
func (h *glitchHistory) add(glitch display.Glitch, now time.Time) {
	if len(h.times) > 0 && now.Sub(h.times[len(h.times)-1]) < glitchGap {
		return
	}
	h.times = append(h.times, now)
	if len(h.times) < unstableGlitches {
		return
	}
	h.times = h.times[len(h.times)-unstableGlitches:]
	span := now.Sub(h.times[0])
	if span > glitchWindow {
		return
	}
	if !h.unstable(now) {
		h.trouble = display.Trouble{
			Flag: topics.FlagUnstable,
			Detail: fmt.Sprintf("%s: fails again and again, though it recovers each time; check its power and wiring (%v)",
				glitch.Name, glitch.Err),
		}
	}
	// The calm must last as long as these glitches took, so that a rare fault is
	// not declared over between any two of its glitches.
	if stableAt := now.Add(max(minCalm, span)); stableAt.After(h.stableAt) {
		h.stableAt = stableAt
	}
}

func (h *glitchHistory) unstable(now time.Time) bool { return now.Before(h.stableAt) }

// countGlitches adds the display's new glitches to the devices' histories.
func (k *Keeper) countGlitches(now time.Time) {
	for _, glitch := range k.display.TakeGlitches() {
		k.glitches[glitch.Device].add(glitch, now)
	}
}

// appendUnstable appends a trouble for each device that is unstable.
func (k *Keeper) appendUnstable(troubles []display.Trouble, now time.Time) []display.Trouble {
	for i := range k.glitches {
		if history := &k.glitches[i]; history.unstable(now) {
			troubles = append(troubles, history.trouble)
		}
	}
	return troubles
}

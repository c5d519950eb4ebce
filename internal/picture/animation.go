package picture

import (
	"slices"
	"time"
)

// countSteps counts the whole periods from start to now, and returns when the next
// one ends. Before start it stays at zero.
func countSteps(start, now time.Time, period time.Duration) (n int64, next time.Time) {
	if now.Before(start) {
		return 0, start.Add(period)
	}
	elapsed := now.Sub(start)
	return int64(elapsed / period), now.Add(period - elapsed%period)
}

// animation is a decoded image. Its frames all have one size.
type animation struct {
	frames []*Canvas
	ends   []time.Duration // When each frame gives way, if there are several.
	plays  int             // Zero is no end.
}

// Pixels returns how many pixels the frames of a decoded image keep in memory.
func Pixels(c Content) int {
	if c, ok := c.(interface{ Pixels() int }); ok {
		return c.Pixels()
	}
	return 0
}

func (a *animation) Pixels() int { return len(a.frames) * len(a.frames[0].Pix) }

func (a *animation) Render(dst *Canvas, start, now time.Time) time.Time {
	frame, next := a.frame(start, now)
	dst.letterbox(frame)
	return next
}

// period is the length of one play, or zero for a still.
func (a *animation) period() time.Duration {
	if len(a.frames) == 1 {
		return 0
	}
	return a.ends[len(a.ends)-1]
}

func (a *animation) frame(start, now time.Time) (*Canvas, time.Time) {
	period, last := a.period(), len(a.frames)-1
	if period == 0 {
		return a.frames[0], time.Time{}
	}
	played, playEnd := countSteps(start, now, period)
	playStart := playEnd.Add(-period)
	i, _ := slices.BinarySearch(a.ends, now.Sub(playStart)+1)
	if plays := int64(a.plays); plays > 0 && (played >= plays || played == plays-1 && i == last) {
		return a.frames[last], time.Time{}
	}
	return a.frames[i], playStart.Add(a.ends[i])
}

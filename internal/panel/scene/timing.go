package scene

import (
	"time"

	"ledagent/hw"
)

func period(b hw.Breath) time.Duration { return b.Rise + b.Hold + b.Fall + b.Rest }

// lead returns how far into a loop a breath begins. One that begins at rest has
// its first loop still before it.
func lead(b hw.Breath) time.Duration {
	return [...]time.Duration{hw.Rise: 0, hw.Hold: b.Rise, hw.Fall: b.Rise + b.Hold, hw.Rest: -b.Rest}[b.Start]
}

// length returns how long a breath with a number of loops takes, as the chips
// count it: the last loop ends with its fall, or with one more rest and rise.
func length(b hw.Breath) time.Duration {
	total := time.Duration(b.Loops)*period(b) - lead(b)
	if b.EndOn {
		return total + b.Rise
	}
	return total - b.Rest
}

// envelope returns a breath's level, 0 to 1, at a time after its start.
func envelope(b hw.Breath, elapsed time.Duration) float64 {
	t := (max(elapsed, 0)%period(b) + lead(b) + period(b)) % period(b)
	switch {
	case t < b.Rise:
		return float64(t) / float64(b.Rise)
	case t < b.Rise+b.Hold:
		return 1
	case t < b.Rise+b.Hold+b.Fall:
		return 1 - float64(t-b.Rise-b.Hold)/float64(b.Fall)
	}
	return 0
}

// snap moves each time to the nearest that the chip has.
func snap(b hw.Breath, spec hw.Spec) hw.Breath {
	b.Rise, b.Fall = nearest(b.Rise, spec.BreathRamps), nearest(b.Fall, spec.BreathRamps)
	b.Hold, b.Rest = nearest(b.Hold, spec.BreathHolds), nearest(b.Rest, spec.BreathRests)
	return b
}

func nearest(want time.Duration, times []time.Duration) time.Duration {
	best := times[0]
	for _, t := range times {
		if (t - want).Abs() < (best - want).Abs() {
			best = t
		}
	}
	return best
}

package scene

import (
	"time"

	"ledagent/hw"
)

// loopLength returns the time of one loop.
func loopLength(b hw.Breath) time.Duration { return b.Rise + b.Hold + b.Fall + b.Rest }

// startOffset returns how far into its first loop a breath begins. It is negative
// for one that begins at rest, since its first loop is still to come.
func startOffset(b hw.Breath) time.Duration {
	switch b.Start {
	case hw.Hold:
		return b.Rise
	case hw.Fall:
		return b.Rise + b.Hold
	case hw.Rest:
		return -b.Rest
	default:
		return 0
	}
}

// totalLength returns how long a breath with a number of loops takes, as the chips count
// it. One that ends off stops after its last fall, and one that ends on rests and rises once more.
func totalLength(b hw.Breath) time.Duration {
	total := time.Duration(b.Loops)*loopLength(b) - startOffset(b)
	if b.EndOn {
		return total + b.Rise
	}
	return total - b.Rest
}

// envelope returns a breath's level, from 0 to 1, at a time after its start.
func envelope(b hw.Breath, elapsed time.Duration) float64 {
	loop := loopLength(b)
	// Adding a loop keeps the sum positive where the offset is negative.
	position := (max(elapsed, 0)%loop + startOffset(b) + loop) % loop
	switch {
	case position < b.Rise:
		return float64(position) / float64(b.Rise)
	case position < b.Rise+b.Hold:
		return 1
	case position < b.Rise+b.Hold+b.Fall:
		return 1 - float64(position-b.Rise-b.Hold)/float64(b.Fall)
	default:
		return 0
	}
}

// snapToChip moves each time to the nearest that the chip has.
func snapToChip(b hw.Breath, spec hw.Spec) hw.Breath {
	b.Rise = nearest(b.Rise, spec.BreathRamps)
	b.Hold = nearest(b.Hold, spec.BreathHolds)
	b.Fall = nearest(b.Fall, spec.BreathRamps)
	b.Rest = nearest(b.Rest, spec.BreathRests)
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

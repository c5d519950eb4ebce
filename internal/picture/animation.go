package picture

import (
	"image"
	"slices"
	"time"
)

// animation is a decoded image, of one frame or more. Its frames all have one size.
type animation struct {
	frames []*Canvas
	// ends holds, for each frame, the time from the start of a play at which
	// the frame is over. A still needs none.
	ends []time.Duration
	// plays is how often the frames are played. Zero means for ever.
	plays int
	// tone is for when the animation serves as an icon on a mono panel.
	tone iconTone
}

// Pixels returns how many pixels of decoded images a content keeps in memory.
func Pixels(c Content) int {
	if c, ok := c.(interface{ Pixels() int }); ok {
		return c.Pixels()
	}
	return 0
}

// Pixels returns how many pixels all the frames have.
func (a *animation) Pixels() int { return len(a.frames) * len(a.frames[0].Pix) }

// Render implements [Content].
func (a *animation) Render(dst *Canvas, start, now time.Time) time.Time {
	frame, next := a.frameAt(start, now)
	dst.letterbox(frame)
	return next
}

func (a *animation) frameSize() image.Point { return a.frames[0].size() }

// period is the length of one play, or zero for a still.
func (a *animation) period() time.Duration {
	if len(a.frames) == 1 {
		return 0
	}
	return a.ends[len(a.ends)-1]
}

// frameAt returns the frame to show now, and when the next one is due. The last
// frame of the last play stays for ever.
func (a *animation) frameAt(start, now time.Time) (frame *Canvas, next time.Time) {
	period := a.period()
	if period == 0 {
		return a.frames[0], time.Time{}
	}
	playsDone, playEnd := countSteps(start, now, period)
	playStart := playEnd.Add(-period)
	// Find the first frame that ends strictly after now.
	i, _ := slices.BinarySearch(a.ends, now.Sub(playStart)+time.Nanosecond)

	if a.plays > 0 {
		lastPlay, lastFrame := int64(a.plays-1), len(a.frames)-1
		if playsDone > lastPlay || playsDone == lastPlay && i == lastFrame {
			return a.frames[lastFrame], time.Time{}
		}
	}
	return a.frames[i], playStart.Add(a.ends[i])
}

// shrunk returns a copy whose frames have a smaller size.
func (a *animation) shrunk(size image.Point) *animation {
	small := &animation{ends: a.ends, plays: a.plays}
	for _, frame := range a.frames {
		canvas := NewCanvas(Format{Width: size.X, Height: size.Y, Color: true})
		canvas.stretch(frame, canvas.bounds())
		small.frames = append(small.frames, canvas)
	}
	small.tone = newIconTone(small.frames)
	return small
}

package picture

import (
	"image"
	"math"
	"time"
)

// frameTime is the step of the moving effects: 25 frames a second.
const frameTime = 40 * time.Millisecond

// effect is a [Content] that is only a function.
type effect func(dst *Canvas, start, now time.Time) time.Time

func (e effect) Render(dst *Canvas, start, now time.Time) time.Time { return e(dst, start, now) }

var effects = []struct {
	name   string
	render effect
}{
	{"solid", solid},
	{"clock", clock},
	{"plasma", plasma},
	{"sparkle", sparkle},
	{"test", testPattern},
	{"rainbow", rainbow},
}

// Effects lists the effects. Each works on every panel.
func Effects() []string {
	var names []string
	for _, e := range effects {
		names = append(names, e.name)
	}
	return names
}

// Effect returns the effect of that name.
func Effect(name string) (Content, bool) {
	for _, e := range effects {
		if e.name == name {
			return e.render, true
		}
	}
	return nil, false
}

// solid lights the whole panel in the light's colour.
func solid(dst *Canvas, _, _ time.Time) time.Time {
	dst.fill(dst.bounds(), lightInk)
	return time.Time{}
}

// plasma adds up three sine waves: one across, one diagonal, and one in rings
// around a wandering centre. Their periods, in seconds, are different primes,
// so the picture takes hours to repeat. The other factors were chosen by eye.
func plasma(dst *Canvas, start, now time.Time) time.Time {
	// The waves are scaled so that any panel is about this many radians across.
	const radiansAcross = 5
	frame, next := countSteps(start, now, frameTime)
	seconds := float64(frame) * frameTime.Seconds()
	acrossPhase := radians(seconds / 7)
	diagonalPhase := radians(seconds / 11)
	ringPhase := radians(seconds / 5)
	colorPhase := radians(seconds / 17)

	zoom := radiansAcross / math.Sqrt(float64(dst.Width*dst.Height))
	centreU := float64(dst.Width) * zoom * (1 + math.Sin(diagonalPhase)) / 2
	centreV := float64(dst.Height) * zoom * (1 + math.Cos(colorPhase)) / 2
	dst.shade(func(x, y int) Pixel {
		u, v := float64(x)*zoom, float64(y)*zoom
		across := math.Sin(u + acrossPhase)
		diagonal := math.Sin(0.5*u + 0.9*v - diagonalPhase)
		rings := math.Sin(1.3*math.Hypot(u-centreU, v-centreV) - ringPhase)
		sum := across + diagonal + rings // From -3 to 3.
		if dst.Color {
			return hue(sum/6 + colorPhase/(2*math.Pi))
		}
		return Pixel{Ink: levelOf((1 + math.Sin(1.2*sum+colorPhase)) / 2)}
	})
	return next
}

// rainbow slides the colour wheel across the panel, at a slant. On a mono panel
// it is a wave of light.
func rainbow(dst *Canvas, start, now time.Time) time.Time {
	const framesPerTurn = 150
	frame, next := countSteps(start, now, frameTime)
	shift := float64(frame%framesPerTurn) / framesPerTurn
	span := float64(dst.Width) + float64(dst.Height)/2
	dst.shade(func(x, y int) Pixel {
		turns := (float64(x)+float64(y)/2)/span - shift
		if dst.Color {
			return hue(turns)
		}
		return Pixel{Ink: levelOf(0.55 + 0.45*math.Cos(radians(turns)))}
	})
	return next
}

// sparkle makes pixels flare up and fade. Each pixel goes through cycles of
// equal length, with an offset of its own, and flares in some of them.
func sparkle(dst *Canvas, start, now time.Time) time.Time {
	const (
		framesPerCycle = 32
		framesToRise   = 4
		cyclesPerFlare = 5 // On average.
	)
	frame, next := countSteps(start, now, frameTime)
	clear(dst.Pix)
	for i := range dst.Pix {
		seed := splitMix64(uint64(i))
		ownFrame := uint64(frame) + seed%framesPerCycle
		cycle := ownFrame / framesPerCycle
		if splitMix64(seed+cycle)%cyclesPerFlare != 0 {
			continue
		}
		age := float64(ownFrame % framesPerCycle)
		rising := (age + 1) / framesToRise
		fading := (framesPerCycle - age) / (framesPerCycle - framesToRise)
		dst.Pix[i].Ink = levelOf(min(rising, fading))
	}
	return next
}

// testPattern shows dead, stuck and miswired LEDs. First come stills: a full
// field of each colour, a chequerboard and its inverse, and a grey ramp. Then
// each column and each row is lit in turn.
func testPattern(dst *Canvas, start, now time.Time) time.Time {
	const (
		stepTime      = 125 * time.Millisecond
		stepsPerStill = 8
		chequerboards = 2
		ramps         = 1
	)
	fields := []Pixel{white, {R: Full}, {G: Full}, {B: Full}}
	if !dst.Color {
		fields = fields[:1]
	}
	stillSteps := (len(fields) + chequerboards + ramps) * stepsPerStill
	steps, next := countSteps(start, now, stepTime)
	step := int(steps % int64(stillSteps+dst.Width+dst.Height))

	clear(dst.Pix)
	if step >= stillSteps {
		paintTestLine(dst, step-stillSteps)
		return next
	}
	switch still := step / stepsPerStill; {
	case still < len(fields):
		dst.fill(dst.bounds(), fields[still])
	case still < len(fields)+chequerboards:
		paintChequerboard(dst, still-len(fields))
	default:
		paintRamp(dst)
	}
	stepsLeft := stepsPerStill - 1 - step%stepsPerStill
	return next.Add(time.Duration(stepsLeft) * stepTime)
}

// paintTestLine lights one line. The columns are numbered first, and then the rows.
func paintTestLine(dst *Canvas, line int) {
	if line < dst.Width {
		dst.fill(image.Rect(line, 0, line+1, dst.Height), white)
		return
	}
	row := line - dst.Width
	dst.fill(image.Rect(0, row, dst.Width, row+1), white)
}

// paintChequerboard lights the pixels whose x+y has that parity, 0 or 1.
func paintChequerboard(dst *Canvas, parity int) {
	dst.shade(func(x, y int) Pixel {
		if (x+y)%2 == parity {
			return white
		}
		return Pixel{}
	})
}

// paintRamp paints greys that brighten to the right, or downwards on a single column.
func paintRamp(dst *Canvas) {
	dst.shade(func(x, y int) Pixel {
		level := levelOf(float64(x+1) / float64(dst.Width))
		if dst.Width == 1 {
			level = levelOf(float64(y+1) / float64(dst.Height))
		}
		return Pixel{R: level, G: level, B: level}
	})
}

// radians converts a number of turns to an angle from 0 to 2π.
func radians(turns float64) float64 { return 2 * math.Pi * (turns - math.Floor(turns)) }

// levelOf converts a fraction, which it clamps to the range from 0 to 1, to a level.
func levelOf(fraction float64) uint16 { return uint16(min(max(fraction, 0), 1)*Full + 0.5) }

// hue returns a saturated colour: red at whole turns, then green, then blue.
func hue(turns float64) Pixel {
	sixths := 6 * (turns - math.Floor(turns))
	return Pixel{
		R: levelOf(math.Abs(sixths-3) - 1),
		G: levelOf(2 - math.Abs(sixths-2)),
		B: levelOf(2 - math.Abs(sixths-4)),
	}
}

// splitMix64 is the SplitMix64 hash. It stands in for a random generator, so
// that every agent shows the same sparkles at the same time.
func splitMix64(n uint64) uint64 {
	n += 0x9E3779B97F4A7C15
	n = (n ^ n>>30) * 0xBF58476D1CE4E5B9
	n = (n ^ n>>27) * 0x94D049BB133111EB
	return n ^ n>>31
}

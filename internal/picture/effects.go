package picture

import (
	"math"
	"time"
)

// frameTime is the step of the moving effects: 25 frames a second.
const frameTime = 40 * time.Millisecond

// effect is content that needs no state.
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

func solid(dst *Canvas, _, _ time.Time) time.Time {
	dst.fill(dst.bounds(), Pixel{Ink: Full})
	return time.Time{}
}

// plasma adds up waves that drift at unrelated speeds.
func plasma(dst *Canvas, start, now time.Time) time.Time {
	n, next := countSteps(start, now, frameTime)
	t := float64(n) * frameTime.Seconds()
	zoom := 5 / math.Sqrt(float64(dst.Width*dst.Height))
	a, b, c, d := angle(t/7), angle(t/11), angle(t/5), angle(t/17)
	centerX := float64(dst.Width) * zoom * (1 + math.Sin(b)) / 2
	centerY := float64(dst.Height) * zoom * (1 + math.Cos(d)) / 2
	dst.shade(func(x, y int) Pixel {
		u, v := float64(x)*zoom, float64(y)*zoom
		sum := math.Sin(u+a) + math.Sin(0.5*u+0.9*v-b) + math.Sin(1.3*math.Hypot(u-centerX, v-centerY)-c)
		if dst.Color {
			return hue(sum/6 + d/(2*math.Pi))
		}
		return Pixel{Ink: share((1 + math.Sin(1.2*sum+d)) / 2)}
	})
	return next
}

// rainbow slides the colour wheel across the panel, a little aslant. In
// grey it is a wave of light.
func rainbow(dst *Canvas, start, now time.Time) time.Time {
	const framesPerTurn = 150
	n, next := countSteps(start, now, frameTime)
	turn := float64(n%framesPerTurn) / framesPerTurn
	span := float64(dst.Width) + float64(dst.Height)/2
	dst.shade(func(x, y int) Pixel {
		turns := (float64(x)+float64(y)/2)/span - turn
		if dst.Color {
			return hue(turns)
		}
		return Pixel{Ink: share(0.55 + 0.45*math.Cos(angle(turns)))}
	})
	return next
}

// sparkle gives each pixel a cycle of its own, in some turns of which it flares and fades.
func sparkle(dst *Canvas, start, now time.Time) time.Time {
	const cycle, rise, oneIn = 32, 4, 5
	n, next := countSteps(start, now, frameTime)
	for i := range dst.Pix {
		seed := scramble(uint64(i))
		frame := uint64(n) + seed%cycle
		dst.Pix[i] = Pixel{}
		if scramble(seed+frame/cycle)%oneIn == 0 {
			age := float64(frame % cycle)
			dst.Pix[i].Ink = share(min((age+1)/rise, (cycle-age)/(cycle-rise)))
		}
	}
	return next
}

// testPattern shows dead, stuck and miswired LEDs: full fields, two chequers,
// a ramp, and then each column and each row in turn.
func testPattern(dst *Canvas, start, now time.Time) time.Time {
	const step, stepsPerStill = 125 * time.Millisecond, 8
	fields := []Pixel{white, {R: Full}, {G: Full}, {B: Full}}
	if !dst.Color {
		fields = fields[:1]
	}
	stills := len(fields) + 3
	n, next := countSteps(start, now, step)
	i := int(n % int64(stills*stepsPerStill+dst.Width+dst.Height))
	still, line := i/stepsPerStill-len(fields), i-stills*stepsPerStill

	dst.shade(func(x, y int) Pixel {
		switch {
		case still < 0:
			return fields[i/stepsPerStill]
		case still == (x+y)%2, line == x, line == dst.Width+y:
			return white
		case still == 2:
			level := share(float64(x+1) / float64(dst.Width))
			if dst.Width == 1 {
				level = share(float64(y+1) / float64(dst.Height))
			}
			return Pixel{R: level, G: level, B: level}
		default:
			return Pixel{}
		}
	})
	if line < 0 {
		return next.Add(time.Duration(stepsPerStill-1-i%stepsPerStill) * step)
	}
	return next
}

// angle returns the radians of the last part of a number of turns.
func angle(turns float64) float64 { return 2 * math.Pi * (turns - math.Floor(turns)) }

// share returns the level that is a part of full, from 0 to 1.
func share(part float64) uint16 { return uint16(min(max(part, 0), 1)*Full + 0.5) }

// hue returns a saturated colour: red at whole turns, then green, then blue.
func hue(turns float64) Pixel {
	sixths := 6 * (turns - math.Floor(turns))
	return Pixel{
		R: share(math.Abs(sixths-3) - 1),
		G: share(2 - math.Abs(sixths-2)),
		B: share(2 - math.Abs(sixths-4)),
	}
}

// scramble is the SplitMix64 hash: randomness that every agent agrees on.
func scramble(n uint64) uint64 {
	n += 0x9E3779B97F4A7C15
	n = (n ^ n>>30) * 0xBF58476D1CE4E5B9
	n = (n ^ n>>27) * 0x94D049BB133111EB
	return n ^ n>>31
}

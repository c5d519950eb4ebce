package scene

import (
	"math"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	// motionStep is the time between the frames of a fade, and of a breath in software.
	motionStep = 20 * time.Millisecond
	// flashStep is half the period of a flash. Two flashes a second are below the
	// rate that can set off seizures.
	flashStep = 250 * time.Millisecond

	initialBrightness = 128
)

// lightState is the panel as Home Assistant sees it.
type lightState struct {
	on bool
	// brightness is 1 to 255. It is kept while the light is off.
	brightness uint8
	color      topics.RGB
}

// light is a lightState, together with the fade that leads to it and any flash.
type light struct {
	lightState
	fade interval
	// fadeFrom is the output at the start of the fade.
	fadeFrom lightOutput
	flash    interval
}

// lightOutput is what the light gives at one moment. Its numbers are 0 to 255,
// and have fractions during a fade.
type lightOutput struct {
	brightness float64
	// color is red, green and blue.
	color [3]float64
}

// interval is the time of a fade or a flash. The zero value is over.
type interval struct{ start, end time.Time }

func (i interval) isRunning(now time.Time) bool { return now.Before(i.end) }

// animate books a step at the next multiple of period and at the end, unless the interval is over.
func (i interval) animate(t *schedule.Tick, period time.Duration) {
	if i.isRunning(t.Now) {
		t.WakeEvery(i.start, period)
		t.WakeAt(i.end)
	}
}

func newLight() light {
	white := topics.RGB{R: 255, G: 255, B: 255}
	return light{lightState: lightState{on: true, brightness: initialBrightness, color: white}}
}

// animate books the next step of the fade and of the flash.
func (l *light) animate(t *schedule.Tick) {
	l.fade.animate(t, motionStep)
	l.flash.animate(t, flashStep)
}

// output returns what the light gives at a time, leaving any flash aside.
func (l *light) output(now time.Time) lightOutput {
	out := lightOutput{color: [3]float64{float64(l.color.R), float64(l.color.G), float64(l.color.B)}}
	if l.on {
		out.brightness = float64(l.brightness)
	}
	if !l.fade.isRunning(now) {
		return out
	}
	remaining := min(1, float64(l.fade.end.Sub(now))/float64(l.fade.end.Sub(l.fade.start)))
	out.brightness += remaining * (l.fadeFrom.brightness - out.brightness)
	for i := range out.color {
		out.color[i] += remaining * (l.fadeFrom.color[i] - out.color[i])
	}
	return out
}

// isInverted reports whether a flash is in the half of its period in which a lit
// panel is dark, and a dark one is lit.
func (l *light) isInverted(now time.Time) bool {
	steps := now.Sub(l.flash.start) / flashStep
	return l.flash.isRunning(now) && steps%2 == 0
}

// after returns the state to which a command leads.
func (l lightState) after(c *command.Light) lightState {
	switch {
	case c.Power == command.Toggle:
		l.on = !l.on
	case c.Power == command.Off:
		l.on = false
	case c.Power == command.On || c.StartsEffect():
		l.on = true
	}
	if c.Brightness > 0 {
		l.brightness = c.Brightness
	}
	if c.Step != 0 {
		// A step down stops at 1, so that it never switches the light off.
		l.brightness = uint8(min(max(int(l.brightness)+c.Step, 1), math.MaxUint8))
	}
	if c.Color != nil {
		l.color = *c.Color
	}
	return l
}

// setLight carries out a light command. Its fade, flash and effect begin at start.
func (s *Scene) setLight(t *schedule.Tick, start time.Time, c *command.Light) {
	l := &s.light
	// A command that changes nothing must not cut a running fade short.
	if next := l.after(c); next != l.lightState {
		l.fadeFrom = l.output(t.Now)
		l.fade = interval{start, start.Add(c.Transition)}
		l.lightState = next
	}
	if c.Color != nil {
		s.breath.reconsiderEngines() // The colour decides which dots are at full level.
	}
	if c.Flash > 0 {
		l.flash = interval{start, start.Add(c.Flash)}
	} else if c.Power == command.Off {
		l.flash = interval{}
	}

	if c.Effect != "" {
		s.chooseEffect(c.Effect, start)
	}
	if top := s.top(&s.effect, &s.content); !top.isEmpty() {
		top.expireAfter(t, c.TTL)
	}
}

package command

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"ledagent/internal/command/lenient"
)

// brightnessValue is what "brightness" can say: a level, or a step if it has a sign.
type brightnessValue struct {
	isStep bool
	step   int
	level  uint8
}

// applyTo puts the value into a light command.
func (b brightnessValue) applyTo(l *Light) {
	switch {
	case b.isStep:
		l.Step = b.step
	case b.level == 0:
		l.Power = Off
	default:
		l.Brightness = b.level
	}
}

// parseBrightness reads the payload of brightness/set.
func parseBrightness(o *lenient.Object) (*Light, error) {
	var l Light
	hasBrightness := lenient.Field(o, "brightness", &l, readDimmer)
	lenient.Field(o, "transition", &l.Transition, lenient.Seconds(maxDuration))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if !hasBrightness {
		return nil, errors.New(`the key "brightness" is missing`)
	}
	return &l, nil
}

// withDimmerTraits adds to the traits of a command on brightness/set. That topic
// is only for the level, so a later level, or off, makes an earlier command pointless.
func withDimmerTraits(t Traits, l *Light) Traits {
	t.Yields = Brightness
	if l.Brightness > 0 || l.Power == Off {
		t.Replaces = Brightness
	}
	return t
}

// readDimmer reads the value of brightness/set, which works like a dimmer: a level
// or a step up also switches the light on. A step down does not, so that dimming
// never lights a dark room.
func readDimmer(v any) (Light, error) {
	// Try a level first, since 1 would also be a spelling of ON.
	if value, err := readBrightness(v); err == nil {
		var l Light
		value.applyTo(&l)
		if l.Brightness > 0 || l.Step > 0 {
			l.Power = On
		}
		return l, nil
	}
	if power, err := readPower(v); err == nil {
		return Light{Power: power}, nil
	}
	return Light{}, fmt.Errorf("expected a level from 0 to 255, 0%% to 100%%, a step such as +10 or -20%%, ON or OFF, got %s", lenient.Quote(v))
}

func readBrightness(v any) (brightnessValue, error) {
	word := lenient.Word(v)
	if strings.HasPrefix(word, "+") || strings.HasPrefix(word, "-") {
		step, err := readStep(v)
		return brightnessValue{isStep: true, step: step}, err
	}
	level, err := lenient.Level(v)
	return brightnessValue{level: level}, err
}

// readStep reads a change of the brightness, in levels or as a percentage of the
// whole range. A fraction is rounded, but never to 0.
func readStep(v any) (int, error) {
	digits, isPercent := strings.CutSuffix(lenient.Word(v), "%")
	n, err := lenient.Number(-maxNumber, maxNumber)(digits)
	if err != nil {
		return 0, fmt.Errorf("expected a step such as +10 or -20%%, got %s", lenient.Quote(v))
	}
	if n == 0 {
		return 0, nil
	}
	if isPercent {
		n = n * maxLevel / 100
	}
	size := min(max(math.Round(math.Abs(n)), 1), maxLevel)
	return int(math.Copysign(size, n)), nil
}

// readStepKey reads "brightness_step" into l. Like every other key that set cannot
// use, one that is malformed or stands beside "brightness" only gets a warning.
func (p *parser) readStepKey(o *lenient.Object, l *Light, hasBrightness bool) {
	var value any
	hasStep := lenient.Field(o, "brightness_step", &value, lenient.Any)
	if !hasStep {
		return
	}
	step, err := readStep(value)
	switch {
	case hasBrightness:
		p.cmd.Warn(`"brightness_step" is ignored beside "brightness"`)
	case err != nil:
		p.cmd.Warn(`"brightness_step" is ignored: %v`, err)
	default:
		l.Step = step
	}
}

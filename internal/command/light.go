package command

import (
	"errors"
	"fmt"
	"time"

	"ledagent/internal/loose"
	"ledagent/topics"
)

// light lets unknown keys pass: Home Assistant adds to its light command over time.
func (p *parser) light(o *loose.Object) (*Light, error) {
	l := &Light{}
	loose.Field(o, "state", &l.Power, readPower)
	if loose.Field(o, "brightness", &l.Brightness, loose.Level) && l.Brightness == 0 {
		l.Power = Off
	}
	loose.Field(o, "color", &l.Color, readLightColor)
	loose.Field(o, "effect", &l.Effect, loose.OneOf(append(Effects(), EffectOff)...))
	loose.Field(o, "transition", &l.Transition, loose.Seconds(maxSpan))
	loose.Field(o, "flash", &l.Flash, readFlash)
	loose.Field(o, "ttl", &l.TTL, loose.Seconds(maxTTL))
	return l, o.Err()
}

func brightness(o *loose.Object) (*Light, error) {
	l := &Light{Power: On}
	given := loose.Field(o, "brightness", &l.Brightness, loose.Level)
	loose.Field(o, "transition", &l.Transition, loose.Seconds(maxSpan))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if !given {
		return nil, errors.New(`the key "brightness" is missing`)
	}
	if l.Brightness == 0 {
		l.Power = Off
	}
	return l, nil
}

func readPower(v any) (Power, error) {
	on, err := loose.Bool(v)
	switch {
	case loose.Word(v) == "toggle":
		return Toggle, nil
	case err != nil:
		return Unchanged, fmt.Errorf("expected ON, OFF or TOGGLE, got %s", loose.Quote(v))
	case on:
		return On, nil
	default:
		return Off, nil
	}
}

// readLightColor lets keys beside r, g and b pass, as the light command does.
func readLightColor(v any) (*topics.RGB, error) {
	o := loose.NewObject(v)
	c, ok := loose.Channels(o)
	err := o.Err()
	if !ok {
		c, err = loose.Color(v)
	}
	return &topics.RGB{R: c.R, G: c.G, B: c.B}, err
}

// readFlash also takes the words of Home Assistant's action, at its default lengths.
func readFlash(v any) (time.Duration, error) {
	switch loose.Word(v) {
	case "short":
		return 2 * time.Second, nil
	case "long":
		return 10 * time.Second, nil
	default:
		return loose.Seconds(maxSpan)(v)
	}
}

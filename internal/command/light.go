package command

import (
	"errors"
	"fmt"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Power is a change to whether a panel is on.
type Power uint8

// The changes of power.
const (
	Unchanged Power = iota
	On
	Off
	Toggle
)

// Light is a light or brightness command. Zero fields change nothing.
type Light struct {
	Power Power
	// Brightness is 1 to 255: a level of 0 arrives as Power Off.
	Brightness uint8
	Color      *topics.RGB
	// Effect is one of [Effects], or EffectOff.
	Effect                 string
	Transition, Flash, TTL time.Duration
}

func (l *Light) traits() Traits {
	return Traits{
		Momentary: l.Power == Toggle || l.Flash > 0,
		Covers:    l.StartsEffect() && l.Effect != EffectPages,
		Sets: when(l.Power != Unchanged || l.StartsEffect(), Switch) | when(l.Brightness > 0, Brightness) |
			when(l.Color != nil, Color) | when(l.Effect != "", Content),
		Replaces: when(l.StartsEffect(), Content),
	}
}

// StartsEffect reports whether it chooses an effect other than "off".
func (l *Light) StartsEffect() bool { return l.Effect != "" && l.Effect != EffectOff }

// The effects that are not pictures.
const (
	// EffectOff is what Home Assistant sends to end another.
	EffectOff   = "off"
	EffectPages = "pages"
	EffectBlank = "blank"
)

// Effects lists those that can be chosen, beside [EffectOff].
func Effects() []string { return append(picture.Effects(), EffectPages, EffectBlank) }

// light lets unknown keys pass: Home Assistant adds to its light command over time.
func (p *parser) light(o *lenient.Object) (*Light, error) {
	l := &Light{}
	lenient.Field(o, "state", &l.Power, readPower)
	if lenient.Field(o, "brightness", &l.Brightness, lenient.Level) && l.Brightness == 0 {
		l.Power = Off
	}
	lenient.Field(o, "color", &l.Color, readLightColor)
	lenient.Field(o, "effect", &l.Effect, lenient.OneOf(append(Effects(), EffectOff)...))
	lenient.Field(o, "transition", &l.Transition, lenient.Seconds(maxSpan))
	lenient.Field(o, "flash", &l.Flash, readFlash)
	lenient.Field(o, "ttl", &l.TTL, lenient.Seconds(maxTTL))
	return l, o.Err()
}

func brightness(o *lenient.Object) (*Light, error) {
	l := &Light{Power: On}
	given := lenient.Field(o, "brightness", &l.Brightness, lenient.Level)
	lenient.Field(o, "transition", &l.Transition, lenient.Seconds(maxSpan))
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
	on, err := lenient.Bool(v)
	switch {
	case lenient.Word(v) == "toggle":
		return Toggle, nil
	case err != nil:
		return Unchanged, fmt.Errorf("expected ON, OFF or TOGGLE, got %s", lenient.Quote(v))
	case on:
		return On, nil
	default:
		return Off, nil
	}
}

// readLightColor lets keys beside r, g and b pass, as the light command does.
func readLightColor(v any) (*topics.RGB, error) {
	o := lenient.NewObject(v)
	c, ok := lenient.Channels(o)
	err := o.Err()
	if !ok {
		c, err = lenient.Color(v)
	}
	return &topics.RGB{R: c.R, G: c.G, B: c.B}, err
}

// readFlash also takes the words of Home Assistant's action, at its default lengths.
func readFlash(v any) (time.Duration, error) {
	switch lenient.Word(v) {
	case "short":
		return 2 * time.Second, nil
	case "long":
		return 10 * time.Second, nil
	default:
		return lenient.Seconds(maxSpan)(v)
	}
}

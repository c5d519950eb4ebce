package command

import (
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

// Light is a command on set or brightness/set. A field that is zero changes nothing.
type Light struct {
	Power Power
	// Brightness is 1 to 255: a level of 0 arrives as Power Off.
	Brightness uint8
	// Step is added to the present brightness. A command has it in place of Brightness.
	Step  int
	Color *topics.RGB
	// Effect is one of [Effects], or EffectOff.
	Effect string
	// Transition is the time to fade to the new brightness and colour.
	Transition time.Duration
	// Flash is the time to blink for.
	Flash time.Duration
	// TTL ends the effect, or else the content, after that long.
	TTL time.Duration
}

func (l *Light) traits() Traits {
	t := Traits{Momentary: l.Power == Toggle || l.Flash > 0 || l.Step != 0}
	if l.Power != Unchanged {
		t.Sets |= Switch
	}
	if l.Brightness > 0 || l.Step != 0 {
		t.Sets |= Brightness
	}
	if l.Color != nil {
		t.Sets |= Color
	}
	if l.Effect != "" {
		t.Sets |= Content
	}
	if l.StartsEffect() {
		t.Sets |= Switch // Choosing an effect turns the panel on.
		t.Replaces = Content
		t.Covers = l.Effect != EffectPages
	}
	return t
}

// StartsEffect reports whether the command chooses an effect other than "off".
func (l *Light) StartsEffect() bool { return l.Effect != "" && l.Effect != EffectOff }

// The effects that are not pictures.
const (
	// EffectOff ends the current effect. Home Assistant sends it under this name.
	EffectOff = "off"
	// EffectPages removes the effect and the content, so that the pages show.
	EffectPages = "pages"
	// EffectBlank keeps the panel dark.
	EffectBlank = "blank"
)

// Effects lists the effects that can be chosen, beside [EffectOff].
func Effects() []string { return append(picture.Effects(), EffectPages, EffectBlank) }

// These are the keys that Home Assistant sends to lights with other kinds of colour,
// in the command and in its "color". They mean nothing here, and get no warning.
var (
	otherLightKeys = []string{"color_temp", "color_mode", "white", "white_value"}
	otherColorKeys = []string{"c", "w", "x", "y", "h", "s"}
)

// parseLight reads the payload of set. An unknown key gets only a warning,
// because Home Assistant adds to its light command over time.
func (p *parser) parseLight(o *lenient.Object) (*Light, error) {
	l := &Light{}
	lenient.Field(o, "state", &l.Power, readPower)
	var brightness brightnessValue
	hasBrightness := lenient.Field(o, "brightness", &brightness, readBrightness)
	if hasBrightness {
		brightness.applyTo(l)
	}
	p.readStepKey(o, l, hasBrightness)
	lenient.Field(o, "color", &l.Color, p.readLightColor)
	lenient.Field(o, "effect", &l.Effect, lenient.OneOf(append(Effects(), EffectOff)...))
	lenient.Field(o, "transition", &l.Transition, lenient.Seconds(maxDuration))
	lenient.Field(o, "flash", &l.Flash, readFlash)
	lenient.Field(o, "ttl", &l.TTL, lenient.Seconds(maxTTL))
	if err := o.Err(); err != nil {
		return nil, err
	}
	o.Ignore(otherLightKeys...)
	if unknownKeys := o.Done(); unknownKeys != nil {
		p.cmd.Warn("ignored the %v", unknownKeys)
	}
	return l, nil
}

func readPower(v any) (Power, error) {
	if lenient.Word(v) == "toggle" {
		return Toggle, nil
	}
	on, err := lenient.Bool(v)
	switch {
	case err != nil:
		return Unchanged, fmt.Errorf("expected ON, OFF or TOGGLE, got %s", lenient.Quote(v))
	case on:
		return On, nil
	default:
		return Off, nil
	}
}

// readLightColor reads a colour. As in the command itself, an unknown key beside
// r, g and b gets only a warning.
func (p *parser) readLightColor(v any) (*topics.RGB, error) {
	o := lenient.NewObject(v)
	c, hasChannels := lenient.Channels(o)
	if !hasChannels {
		c, err := lenient.Color(v)
		return &topics.RGB{R: c.R, G: c.G, B: c.B}, err
	}
	if err := o.Err(); err != nil {
		return nil, err
	}
	o.Ignore(otherColorKeys...)
	if unknownKeys := o.Done(); unknownKeys != nil {
		p.cmd.Warn("in the color, ignored the %v", unknownKeys)
	}
	return &topics.RGB{R: c.R, G: c.G, B: c.B}, nil
}

// readFlash reads seconds, or "short" or "long", which last as long as Home Assistant's defaults.
func readFlash(v any) (time.Duration, error) {
	switch lenient.Word(v) {
	case "short":
		return 2 * time.Second, nil
	case "long":
		return 10 * time.Second, nil
	default:
		return lenient.Seconds(maxDuration)(v)
	}
}

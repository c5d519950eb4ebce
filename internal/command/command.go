// Package command turns the payloads of the command topics into typed commands.
package command

import (
	"errors"
	"time"

	"ledagent/hw"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Source is what a command was read from. It is also the form in which the state
// file holds one, so never rename a field or change its meaning.
type Source struct {
	Name topics.Command `json:"name"`
	// Page is the name in a page's topic.
	Page    string `json:"page,omitempty"`
	Payload []byte `json:"payload"`
	// File, in the state file only, names where a large payload is kept instead.
	File string `json:"file,omitempty"`
}

// Command is a checked payload.
type Command struct {
	Source
	Traits
	ID string
	// At is when the command is due, and the time zero of its animation. It is
	// zero if the payload named none.
	At     time.Time
	Action Action
	// Cost is the number of pixels that Load has to decode.
	Cost int
	// Warnings say in what ways the command will not be wholly as asked.
	Warnings []string
	// Overtaken is set if later content or an effect came while it waited for an image.
	Overtaken bool
	// FirstPage makes a page count as the panel's first, as it would on a new panel.
	FirstPage bool

	load func() error
}

// Load decodes the command's images, if it has any. It must succeed before the
// action is used, and may run on another goroutine.
func (c *Command) Load() error {
	if c.load == nil {
		return nil
	}
	load := c.load
	c.load = nil
	return load()
}

// Pixels returns how many pixels a loaded command keeps in its animation.
func (c *Command) Pixels() int {
	if a, ok := c.Action.(interface{ pixels() int }); ok {
		return a.pixels()
	}
	return 0
}

// FitsBeside bounds the decoded animations that wait in one place to 32 MB, given
// the pixels of the others. A small GIF can unpack to megabytes.
func (c *Command) FitsBeside(others int) error {
	if own := c.Pixels(); own > 0 && others > 0 && own+others > 4_000_000 {
		return errors.New("the animations that wait on this panel may have 4 million pixels in all")
	}
	return nil
}

// Action is what a command asks for: a pointer to one of the types below.
type Action interface{ traits() Traits }

// Traits is all that has to be known of a command to put it in its place among others.
type Traits struct {
	// Momentary is set on an act, which unlike a state means nothing when it comes late.
	Momentary bool
	// Follows is set if it must wait behind the images that came before it.
	Follows bool
	// Covers is set if the content that it replaces stays under it.
	Covers bool
	// Sets is all that it changes. Replaces is the part of that which makes an
	// earlier command pointless, if that one Yields the same.
	Sets, Replaces, Yields Aspect
}

// Aspect is a set of the parts of a panel's state.
type Aspect uint8

// The aspects. Their order is in the state file.
const (
	Content Aspect = 1 << iota
	Brightness
	Switch
	Color
	Breathing
	Settings
	Pages
)

func when(condition bool, a Aspect) Aspect {
	if condition {
		return a
	}
	return 0
}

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

// Show is a frame or a text.
type Show struct {
	// Content is a *picture.Canvas if it is a still frame, and a *picture.Card if it is a text.
	Content picture.Content
	TTL     time.Duration
}

func (*Show) traits() Traits { return Traits{Sets: Content, Replaces: Content, Yields: Content} }
func (s *Show) pixels() int  { return picture.Pixels(s.Content) }

// ClearText removes the content if that is a text, and leaves all else.
type ClearText struct{}

func (*ClearText) traits() Traits { return Traits{Follows: true} }

// Draw is a drawing.
type Draw struct {
	Clear bool
	Ops   []picture.Op
	TTL   time.Duration
}

func (d *Draw) traits() Traits {
	return Traits{Follows: !d.Clear, Sets: Content, Replaces: when(d.Clear, Content), Yields: Content}
}

// Engine is what runs a breath.
type Engine string

// The engines.
const (
	Auto     Engine = "auto"
	Chip     Engine = "chip"
	Software Engine = "software"
)

// Breath starts a slot.
type Breath struct {
	// Slot is 1 to 3.
	Slot   int
	Timing hw.Breath
	Engine Engine
	// Pixels lists the (x, y) that breathe, all within the panel. Nil means all.
	Pixels [][2]int
	// Preset is "slow", "normal" or "fast" if the payload was that word.
	Preset string
}

func (*Breath) traits() Traits { return Traits{Sets: Breathing} }

// BreathOff stops a slot, or all of them if Slot is 0.
type BreathOff struct{ Slot int }

func (*BreathOff) traits() Traits { return Traits{Sets: Breathing} }

// Notify queues a notification.
type Notify struct {
	Notice       *picture.Notice
	Name         string
	Priority     int
	Sticky, Wake bool
	// TTL is how long it may wait unseen, or zero if the payload did not say.
	TTL time.Duration
}

func (*Notify) traits() Traits { return Traits{Momentary: true, Follows: true} }
func (n *Notify) pixels() int  { return n.Notice.Pixels() }

// Dismiss removes the notification of that name, or with All every one.
type Dismiss struct {
	Name string
	All  bool
}

func (d *Dismiss) traits() Traits { return Traits{Momentary: d.All, Follows: true} }

// Scan asks for an open/short scan.
type Scan struct{}

func (*Scan) traits() Traits { return Traits{Momentary: true} }

// Identify asks a panel to show which one it is.
type Identify struct{}

func (*Identify) traits() Traits { return Traits{Momentary: true} }

// Config changes remote settings.
type Config struct {
	// Values holds them by lower-case key, spelled as in the environment. Nil
	// returns a setting to its local value.
	Values map[string]*string
}

func (*Config) traits() Traits { return Traits{Sets: Settings} }

// Package command turns the payloads of the command topics into typed commands.
package command

import (
	"time"

	"ledagent/hw"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Command is a checked payload.
type Command struct {
	Name topics.Command
	ID   string
	// At is when the command is due, and the time zero of its animation. It is
	// zero if the payload named none.
	At time.Time
	// Action is a pointer to one of the types below.
	Action any
	// Cost is the number of pixels that Load has to decode.
	Cost int
	// Warnings say in what ways the command will not be wholly as asked.
	Warnings []string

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
	// Effect is one of picture.Effects, or EffectOff.
	Effect                 string
	Transition, Flash, TTL time.Duration
}

// EffectOff is the effect that Home Assistant sends to end another.
const EffectOff = "off"

// Show is a frame or a text.
type Show struct {
	// Content is a *picture.Canvas if it is a still frame, and a *picture.Card if it is a text.
	Content picture.Content
	// Text is what a text command says.
	Text string
	TTL  time.Duration
}

// Draw is a drawing.
type Draw struct {
	Clear bool
	Ops   []picture.Op
	TTL   time.Duration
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

// BreathOff stops a slot, or all of them if Slot is 0.
type BreathOff struct{ Slot int }

// Notify queues a notification.
type Notify struct {
	Notice       *picture.Notice
	Name         string
	Priority     int
	Sticky, Wake bool
	// TTL is how long it may wait unseen, or zero if the payload did not say.
	TTL time.Duration
}

// Dismiss removes the notification of that name, or with All every one.
type Dismiss struct {
	Name string
	All  bool
}

// Scan asks for an open/short scan.
type Scan struct{}

// Identify asks a panel to show which one it is.
type Identify struct{}

// Config changes remote settings.
type Config struct {
	// Values holds them by lower-case key, spelled as in the environment. Nil
	// returns a setting to its local value.
	Values map[string]*string
}

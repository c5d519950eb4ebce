// Package command turns the payloads of the command topics into typed commands.
package command

import (
	"errors"
	"time"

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

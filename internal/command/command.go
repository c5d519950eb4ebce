package command

import (
	"errors"
	"sync/atomic"
	"time"

	"ledagent/topics"
)

// Source is what a command was read from. It is also the form in which the state
// file holds a command, so never rename a field or change its meaning.
type Source struct {
	Name topics.Command `json:"name"`
	// Page is the name in a page's topic.
	Page    string `json:"page,omitempty"`
	Payload []byte `json:"payload"`
	// File is used only in the state file. It names the file that holds a large
	// payload, which is then left out here.
	File string `json:"file,omitempty"`
}

// Command is a payload that has been parsed and checked.
type Command struct {
	Source
	Traits
	// ID is the sender's "id", which the result echoes.
	ID string
	// At is when the command is due, and when its animation starts. It is zero
	// if the payload has no "at".
	At     time.Time
	Action Action
	// Cost is the number of pixels that Load has to decode.
	Cost int
	// Warnings say in what ways the command will not be wholly as asked.
	Warnings []string
	// Fingerprint is the same for two commands whose content moves in the same way,
	// even if such keys as "id" and "ttl" differ. It is 0 for one that shows nothing
	// that moves. It changes when the agent restarts, so it must not be saved.
	Fingerprint uint64

	// Overtaken is set by the intake if later content or a later effect took
	// effect while this command waited for an image. It must not remove them.
	Overtaken bool
	// FirstPage is set by the intake to make a page remove the effect and the
	// content, as the first page of a panel does.
	FirstPage bool

	// load decodes the images into Action. It is nil if there are none left to decode.
	load func() error
	// loadedForGroup is nil unless load is shared with other panels. It is set once one of them has run it.
	loadedForGroup *atomic.Bool
	// warnOnLoad adds the warnings that depend on the decoded images. It may be nil.
	warnOnLoad func(*Command)
}

// Action is what a command asks for. It is a pointer to a type of this package,
// such as [Light], [Show] or [Notify]. Once it is loaded nothing may change it,
// since several panels may have the same one: see [SharedPayload].
type Action interface{ traits() Traits }

// Load decodes the command's images, if it has any. It must succeed before the
// action is used, and may run on another goroutine.
func (c *Command) Load() error {
	if load := c.load; load != nil {
		c.load = nil // Let go of the image files.
		if err := load(); err != nil {
			return err
		}
	}
	if c.warnOnLoad != nil {
		c.warnOnLoad(c)
	}
	return nil
}

// LoadedForGroup reports whether another panel has already decoded the command's
// images, so that [Command.Load] will cost nothing.
func (c *Command) LoadedForGroup() bool { return c.loadedForGroup != nil && c.loadedForGroup.Load() }

// Pixels returns how many pixels a loaded command keeps in the frames of its animation.
func (c *Command) Pixels() int {
	if action, ok := c.Action.(interface{ pixels() int }); ok {
		return action.pixels()
	}
	return 0
}

// maxQueuedPixels limits the decoded animations in one queue to 32 MB. The size
// of their payloads would not, since a small GIF can unpack to megabytes.
const maxQueuedPixels = 4_000_000

// FitsBeside returns an error if the command's animation is too large to join a
// queue whose animations already have that many pixels. A queue is a panel's
// notifications, its pages or its held commands. The first animation always fits.
func (c *Command) FitsBeside(queuedPixels int) error {
	own := c.Pixels()
	if own > 0 && queuedPixels > 0 && own+queuedPixels > maxQueuedPixels {
		return errors.New("the animations that wait on this panel may have 4 million pixels in all")
	}
	return nil
}

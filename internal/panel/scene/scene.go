// Package scene decides what a panel should show: its light, its layers and its
// breath. Commands and the time go in; a picture, the time of its next change,
// events and what to save come out. It has no goroutine, and does no I/O.
package scene

import (
	"fmt"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Panel is what a scene is shown on.
type Panel struct {
	Name, Chip string
	// ColorOrder is "mono", or such as "grb".
	ColorOrder string
	Engine     Engine
}

// Engine is the chips' own means to breathe.
type Engine interface {
	// Spec has the times that it can keep, if any.
	Spec() hw.Spec
	// ChipsSynchronized reports whether all the chips keep the same time.
	ChipsSynchronized() bool
	// AllAtFullLevel reports whether it would leave the levels of the marked pixels as they are.
	AllAtFullLevel(levels []uint16, marked []bool) bool
	// HasGainToBreathe reports whether it can keep close to, and never above, the brightness of such a picture.
	HasGainToBreathe(levels []uint16, brightness float64) bool
	// Generation changes whenever a chip has lost its program, and is 0 while none answers.
	Generation() uint
	// TakeFinished has a bit for each slot whose loops have ended since the last call.
	TakeFinished() uint8
}

// Scene is all that decides a panel's picture.
type Scene struct {
	panel  Panel
	light  light
	breath breathing
	// The layers, from the top. The highest that has something shows.
	notices                 notices
	stream, effect, content layer
	pages                   pages
	nothing                 layer

	screen screen
	events []topics.Event
}

// New returns the scene of a new panel. It needs [Scene.Reshape] before anything else.
func New(p Panel) *Scene {
	return &Scene{panel: p, light: newLight(), effect: effectLayer(solidEffect, time.Time{})}
}

// Format returns the shape of the picture.
func (s *Scene) Format() picture.Format { return s.screen.format }

// Reshape follows a change of the panel's settings.
func (s *Scene) Reshape(f picture.Format) {
	if s.breath.reconsider(); f != s.screen.format {
		s.screen, s.breath.dark = newScreen(f), nil
		for _, slot := range s.breath.slots {
			slot.mask = mask(slot.Pixels, f)
		}
	}
}

// Check refuses a command that this panel can never carry out.
func (s *Scene) Check(c *command.Command) error {
	if b, ok := c.Action.(*command.Breath); ok && b.Engine == command.Chip && !s.hasEngine() {
		return fmt.Errorf(`the %s has no breath engine; use "software" or "auto"`, s.panel.Chip)
	}
	return nil
}

// Apply carries a command out. It is pending if it has to wait for its turn to be seen.
func (s *Scene) Apply(t *schedule.Tick, c *command.Command) (pending bool, err error) {
	if err := s.Check(c); err != nil {
		return false, err
	}
	if c.Overtaken { // it goes under the effect that came after it
		defer func(effect layer) { s.effect = effect }(s.effect)
		s.effect = layer{}
	}
	switch action := c.Action.(type) {
	case *command.Light:
		s.setLight(t, zero(t, c), action)
	case *command.Show:
		s.show(t, c, action)
	case *command.ClearText:
		s.clearText(c)
	case *command.Draw:
		s.draw(t, action)
	case *command.Page:
		return false, s.setPage(t, c, action)
	case *command.RemovePage:
		s.pages.remove(s.pages.find(c.Page))
	case *command.Turn:
		return s.turnPages(action)
	case *command.Breath:
		s.startBreath(zero(t, c), c, action)
	case *command.BreathOff:
		s.stopBreath(action.Slot)
	case *command.Notify:
		return s.notify(t, c, action)
	case *command.Dismiss:
		s.finishNotices(func(n *notice) bool { return action.All || n.Name == action.Name })
	case *command.Identify:
		s.identify(t, zero(t, c))
	}
	return false, nil
}

// On reports whether the light is switched on.
func (s *Scene) On() bool { return s.light.on }

// Turning reports whether the picture is that of pages.
func (s *Scene) Turning() bool { return s.pages.current != nil && !s.pages.current.start.IsZero() }

// Events returns what has happened since the last call.
func (s *Scene) Events() []topics.Event {
	events := s.events
	s.events = nil
	return events
}

// State is valid until the scene changes.
func (s *Scene) State() topics.State {
	state := topics.State{State: "OFF", Brightness: s.light.brightness, ColorMode: "brightness"}
	state.Effect, state.Text = s.describe()
	if s.light.on {
		state.State = "ON"
	}
	if s.screen.format.Color {
		state.ColorMode, state.Color = "rgb", &s.light.color
	}
	state.Breath, state.BreathPreset = s.breathState()
	return state
}

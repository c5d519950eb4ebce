package scene

import (
	"fmt"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Panel describes the panel on which a scene is shown.
type Panel struct {
	// Name is shown by the identify command.
	Name string
	// Chip is the name of the part, for error messages.
	Chip string
	// ColorOrder is "mono", or the order of the colours, such as "grb".
	ColorOrder string
	Engine     Engine
}

// Scene is all the state that decides a panel's picture.
type Scene struct {
	panel  Panel
	light  light
	breath breathing

	// The layers, from the top. The highest that has something shows.
	notices notices
	stream  layer
	effect  layer
	content layer
	pages   pages
	// hint stands in for the plain light while a new panel cannot get online.
	hint layer
	// nothing is always empty. It is the top layer when all the others are empty too.
	nothing layer

	screen          screen
	twelveHourClock bool
	// events have happened, and wait for [Scene.TakeEvents].
	events []topics.Event
}

// New returns the scene of a new panel. Call [Scene.Reshape] before any other method.
func New(p Panel) *Scene {
	return &Scene{panel: p, light: newLight(), effect: effectLayer(solidEffect, time.Time{})}
}

// Format returns the shape of the picture.
func (s *Scene) Format() picture.Format { return s.screen.format }

// Reshape sets the shape of the picture. Call it after every change of the panel's
// settings, since others than the shape also bear on the choice of a breath engine.
func (s *Scene) Reshape(f picture.Format) {
	s.breath.reconsiderEngines()
	if f == s.screen.format {
		return
	}
	s.screen = newScreen(f)
	s.screen.canvas.TwelveHourClock = s.twelveHourClock
	s.breath.reshape(f)
}

// SetTwelveHourClock sets whether the clock effect shows 9:48 for 21:48, on a page too.
func (s *Scene) SetTwelveHourClock(on bool) {
	s.twelveHourClock = on
	s.screen.canvas.TwelveHourClock = on
}

// Check returns an error for a command that this panel can never carry out.
func (s *Scene) Check(c *command.Command) error {
	if b, ok := c.Action.(*command.Breath); ok && b.Engine == command.Chip && !s.hasChipEngine() {
		return fmt.Errorf(`the %s has no breath engine; use "software" or "auto"`, s.panel.Chip)
	}
	return nil
}

// Apply carries a command out. The command is pending if it is kept, but what it
// asks for cannot be seen now. After an error nothing has changed.
func (s *Scene) Apply(t *schedule.Tick, c *command.Command) (pending bool, err error) {
	if err := s.Check(c); err != nil {
		return false, err
	}
	if err := s.carryOut(t, c); err != nil {
		return false, err
	}
	return s.isHidden(c), nil
}

// carryOut hands a command to the part of the scene that it is for.
func (s *Scene) carryOut(t *schedule.Tick, c *command.Command) error {
	if c.Overtaken {
		// Any effect arrived after this command. Set it aside, so that the command
		// neither ends it nor draws on it, and then put it back on top.
		effect := s.effect
		s.effect = layer{}
		defer func() { s.effect = effect }()
	}
	switch action := c.Action.(type) {
	case *command.Light:
		s.setLight(t, animationStart(t, c), action)
	case *command.Show:
		s.show(t, c, action)
	case *command.ClearText:
		s.clearText(c)
	case *command.Draw:
		s.draw(t, action)
	case *command.Page:
		return s.setPage(t, c, action)
	case *command.RemovePage:
		s.pages.remove(s.pages.find(c.Page))
	case *command.Turn:
		return s.steerPages(action)
	case *command.Breath:
		s.startBreath(t, c, action)
	case *command.BreathOff:
		s.breath.stop(action.Slot)
	case *command.Notify:
		return s.notify(t, c, action)
	case *command.Dismiss:
		s.dismiss(action)
	case *command.Identify:
		s.identify(t, animationStart(t, c))
	}
	return nil
}

// isHidden reports whether what a command has just put on the panel cannot be
// seen. Content and pages do not count as hidden by a notification or a stream,
// which pass by themselves, nor a page by the others that it takes turns with.
func (s *Scene) isHidden(c *command.Command) bool {
	switch action := c.Action.(type) {
	case *command.Show, *command.Draw:
		return !s.content.isEmpty() && !s.shows(&s.content)
	case *command.Page:
		return !s.shows(s.pages.currentLayer())
	case *command.Turn:
		return action.ChangesPage() && !s.shows(s.pages.currentLayer())
	case *command.Notify:
		visible := s.notices.visible(s.light.on)
		return visible == nil || visible.Notify != action
	default:
		return false
	}
}

// shows reports whether the panel is on, and has l as its lasting layer.
func (s *Scene) shows(l *layer) bool { return s.light.on && s.lastingLayer() == l }

// On reports whether the light is switched on.
func (s *Scene) On() bool { return s.light.on }

// TakeEvents returns the events since the last call, and forgets them.
func (s *Scene) TakeEvents() []topics.Event {
	events := s.events
	s.events = nil
	return events
}

// State returns the state to publish. It points into the scene, so it is valid
// only until the scene changes.
func (s *Scene) State() topics.State {
	state := topics.State{State: "OFF", Brightness: s.light.brightness, ColorMode: "brightness"}
	if s.light.on {
		state.State = "ON"
	}
	if s.screen.format.Color {
		state.ColorMode = "rgb"
		state.Color = &s.light.color
	}
	state.Effect, state.Text = s.effectAndText()
	state.Breath = s.breathSlots()
	state.BreathPreset = s.breath.preset()
	return state
}

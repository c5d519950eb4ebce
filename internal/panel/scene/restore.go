package scene

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Reviver parses and loads a saved command as if it were the given time, at which
// the command was valid. By the present clock it might not be.
type Reviver func(command.Source, time.Time) (*command.Command, error)

// Check returns an error if the state file was edited or damaged in a way that
// [Scene.Restore] cannot cope with.
func (s *Saved) Check() error {
	if s.Brightness == 0 {
		return errors.New("the brightness is missing")
	}
	for _, l := range s.layers() {
		if l.Still != nil && !l.Still.isValid() {
			return errors.New("the picture does not have its size")
		}
	}
	for _, b := range s.Breath {
		if !b.isValid() {
			return errors.New("a breath is malformed")
		}
	}
	return nil
}

func (s *savedStill) isValid() bool {
	size := len(s.Pixels)
	// Limit each side first, so that their product cannot overflow.
	if s.Width < 1 || s.Width > size || s.Height < 1 || s.Height > size {
		return false
	}
	return int64(s.Width)*int64(s.Height)*savedPixelSize == int64(size)
}

func (b *savedBreath) isValid() bool {
	hasSlot := b.Slot >= 1 && b.Slot <= breathSlotCount
	takesTime := slices.Min(b.Times[:]) >= 0 && loopLength(b.timing()) > 0
	return hasSlot && takesTime && slices.Contains(command.PhaseNames, b.Phase)
}

// Restore brings back as much of a checked state as it can. The error names the rest.
func (s *Scene) Restore(t *schedule.Tick, saved Saved, revive Reviver) error {
	// The pages must come first, since the first of them removes the effect and the content.
	pagesErr := s.restorePages(t, saved, revive)
	contentErr := s.restoreEffectAndContent(t, saved, revive)

	s.light.lightState = lightState{
		on:         saved.On,
		brightness: saved.Brightness,
		color:      topics.RGB{R: uint8(saved.Color[0]), G: uint8(saved.Color[1]), B: uint8(saved.Color[2])},
	}
	for _, b := range saved.Breath {
		s.breath.slots = append(s.breath.slots, b.restore(t, s.Format()))
	}
	if len(saved.Dark) > 0 {
		s.breath.dark = pixelMask(saved.Dark, s.Format())
	}
	return errors.Join(pagesErr, contentErr)
}

// ShowsStillOfOtherFormat reports whether the picture is a still that was made
// for a panel of another size.
func (s *Scene) ShowsStillOfOtherFormat() bool {
	still, isStill := s.content.Content.(*picture.Canvas)
	return isStill && s.effect.isEmpty() && still.Format != s.Format()
}

// restoredStart converts a saved start to steady time. The clock may be behind the
// one that saved it, and an animation that starts in the future would stand still until then.
func restoredStart(t *schedule.Tick, start time.Time) time.Time {
	return schedule.Earlier(t.Steady(start), t.Now)
}

func (s *Scene) restorePages(t *schedule.Tick, saved Saved, revive Reviver) error {
	var errs []error
	for _, page := range saved.Pages {
		if err := s.restorePage(t, page, revive); err != nil {
			errs = append(errs, fmt.Errorf("a page: %w", err))
		}
	}
	s.pages.paused = saved.Paused
	if current := s.pages.find(saved.Page); current != nil {
		s.pages.turnTo(current)
	}
	return errors.Join(errs...)
}

func (s *Scene) restorePage(t *schedule.Tick, saved savedLayer, revive Reviver) error {
	if saved.Command == nil {
		return errors.New("it has no command")
	}
	c, err := revive(*saved.Command, saved.Start)
	if err != nil {
		return err
	}
	given, ok := c.Action.(*command.Page)
	if !ok {
		return fmt.Errorf("a %s command is not a page", c.Name)
	}
	if err := s.setPage(t, c, given); err != nil {
		return err
	}
	// setPage has counted these from now.
	page := s.pages.find(c.Page)
	page.expiry = saved.restoreExpiry(t)
	page.countdownEnd = saved.Countdown
	page.received = t.Steady(saved.Start)
	return nil
}

func (s *Scene) restoreEffectAndContent(t *schedule.Tick, saved Saved, revive Reviver) error {
	s.effect = layer{} // A new scene has a plain light.
	var errs []error
	for _, savedLayer := range []*savedLayer{saved.Covered, &saved.Content} {
		l, err := savedLayer.restore(t, s.Format(), revive)
		switch {
		case err != nil:
			errs = append(errs, fmt.Errorf("the picture: %w", err))
		case l.effect != "":
			s.effect = l
		default:
			s.content = l
		}
	}
	return errors.Join(errs...)
}

// restore returns the effect or content that was saved. If s is nil, the layer is empty.
func (s *savedLayer) restore(t *schedule.Tick, f picture.Format, revive Reviver) (layer, error) {
	var l layer
	var err error
	switch {
	case s == nil || s.Empty:
		return layer{}, nil
	case s.Still != nil:
		l, err = s.Still.restore(f)
	case s.Command != nil:
		l, err = s.reviveContent(revive)
	default:
		l = effectLayer(s.Effect, time.Time{})
	}
	if err != nil {
		return layer{}, err
	}
	if l.isBlankText() {
		return layer{}, nil
	}
	l.start = restoredStart(t, s.Start)
	l.expiry = s.restoreExpiry(t)
	l.countdownEnd = s.Countdown
	return l, nil
}

// restore returns the still at the size that it was saved with, which may not be that of f.
func (s *savedStill) restore(f picture.Format) (layer, error) {
	canvas := picture.NewCanvas(picture.Format{Width: s.Width, Height: s.Height, Color: f.Color})
	_, err := binary.Decode(s.Pixels, binary.BigEndian, canvas.Pix)
	return layer{Content: canvas}, err
}

// reviveContent makes a text or an animation again from its command.
func (s *savedLayer) reviveContent(revive Reviver) (layer, error) {
	c, err := revive(*s.Command, s.Start)
	if err != nil {
		return layer{}, err
	}
	show, ok := c.Action.(*command.Show)
	if !ok {
		return layer{}, fmt.Errorf("a %s command is not content", c.Name)
	}
	return layer{Content: show.Content, source: &c.Source, fingerprint: c.Fingerprint}, nil
}

func (s *savedLayer) restoreExpiry(t *schedule.Tick) expiry {
	var e expiry
	e.expireAfter(t, s.TTL)
	e.savedEnd = s.Expires
	return e
}

func (b *savedBreath) restore(t *schedule.Tick, f picture.Format) *slot {
	return &slot{
		Breath: command.Breath{
			Slot:   b.Slot,
			Timing: b.timing(),
			Engine: command.Engine(b.Engine),
			Pixels: b.Pixels,
			Preset: b.Preset,
		},
		start:     restoredStart(t, b.Start),
		loopsLeft: b.Left,
		timed:     b.Timed,
		mask:      pixelMask(b.Pixels, f),
	}
}

func (b *savedBreath) timing() hw.Breath {
	return hw.Breath{
		Rise:  b.Times[0],
		Hold:  b.Times[1],
		Fall:  b.Times[2],
		Rest:  b.Times[3],
		Loops: b.Loops,
		Start: hw.Phase(slices.Index(command.PhaseNames, b.Phase)),
		EndOn: b.EndOn,
	}
}

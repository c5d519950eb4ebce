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

// Reviver parses and loads a saved command, as of a time when it was good.
type Reviver func(command.Source, time.Time) (*command.Command, error)

// Check finds what would trip Restore up in a file that was edited or cut.
func (s *Saved) Check() error {
	if s.Brightness == 0 {
		return errors.New("the brightness is missing")
	}
	for _, l := range s.layers() {
		if still := l.Still; still != nil && (still.Width < 1 || still.Height < 1 || still.Width > len(still.Pixels) ||
			still.Height > len(still.Pixels) || int64(len(still.Pixels)) != int64(still.Width)*int64(still.Height)*savedPixelSize) {
			return errors.New("the picture does not have its size")
		}
	}
	for _, b := range s.Breath {
		if b.Slot < 1 || b.Slot > 3 || slices.Min(b.Times[:]) < 0 || b.Times[0]+b.Times[1]+b.Times[2]+b.Times[3] <= 0 ||
			!slices.Contains(command.PhaseNames, b.Phase) {
			return errors.New("a breath is malformed")
		}
	}
	return nil
}

// Restore takes back all that it can. The error names the rest.
//
// The clock may be behind the one that saved it, so nothing may start in the
// future, or it would stand still until then.
func (s *Scene) Restore(t *schedule.Tick, saved Saved, revive Reviver) error {
	err := s.restoreLayers(t, saved, revive)
	s.light.on, s.light.brightness = saved.On, saved.Brightness
	s.light.color = topics.RGB{R: uint8(saved.Color[0]), G: uint8(saved.Color[1]), B: uint8(saved.Color[2])}
	for _, b := range saved.Breath {
		s.breath.slots = append(s.breath.slots, &slot{
			Breath: command.Breath{
				Slot: b.Slot, Engine: command.Engine(b.Engine), Pixels: b.Pixels, Preset: b.Preset,
				Timing: hw.Breath{
					Rise: b.Times[0], Hold: b.Times[1], Fall: b.Times[2], Rest: b.Times[3],
					Loops: b.Loops, Start: hw.Phase(slices.Index(command.PhaseNames, b.Phase)), EndOn: b.EndOn,
				},
			},
			start: schedule.Earlier(t.Steady(b.Start), t.Now), left: b.Left, timed: b.Timed, mask: mask(b.Pixels, s.screen.format),
		})
	}
	if len(saved.Dark) > 0 {
		s.breath.dark = mask(saved.Dark, s.screen.format)
	}
	return err
}

// Outgrown reports whether what is up was made for a panel of another size.
func (s *Scene) Outgrown() bool {
	still, ok := s.lasting().Content.(*picture.Canvas)
	return ok && s.lasting() == &s.content && still.Format != s.Format()
}

// restoreLayers puts the pages back first, as the first of them clears the panel.
func (s *Scene) restoreLayers(t *schedule.Tick, saved Saved, revive Reviver) error {
	var errs []error
	for _, page := range saved.Pages {
		if err := s.restorePage(t, page, revive); err != nil {
			errs = append(errs, fmt.Errorf("a page: %w", err))
		}
	}
	if s.pages.paused = saved.Paused; s.pages.find(saved.Page) != nil {
		s.pages.turnTo(s.pages.find(saved.Page), time.Time{})
	}
	s.effect = layer{}
	for _, one := range []*savedLayer{saved.Covered, &saved.Content} {
		switch l, err := one.restore(t, s.Format(), revive); {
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
	page := s.pages.find(c.Page)
	page.expiry, page.countdown, page.made = saved.expiry(t), saved.Countdown, t.Steady(saved.Start)
	return nil
}

func (s *savedLayer) expiry(t *schedule.Tick) (e expiry) {
	e.expireAfter(t, s.TTL)
	e.savedEnd = s.Expires
	return e
}

func (s *savedLayer) restore(t *schedule.Tick, f picture.Format, revive Reviver) (l layer, err error) {
	switch {
	case s == nil || s.Empty:
		return layer{}, nil
	case s.Still != nil:
		canvas := picture.NewCanvas(picture.Format{Width: s.Still.Width, Height: s.Still.Height, Color: f.Color})
		_, err = binary.Decode(s.Still.Pixels, binary.BigEndian, canvas.Pix)
		l.Content = canvas
	case s.Command != nil:
		c, err := revive(*s.Command, s.Start)
		if err != nil {
			return layer{}, err
		}
		show, ok := c.Action.(*command.Show)
		if !ok {
			return layer{}, fmt.Errorf("a %s command is not content", c.Name)
		}
		if l = (layer{Content: show.Content, source: &c.Source}); l.card() != nil && l.card().Blank() {
			return layer{}, nil
		}
	default:
		l = effectLayer(s.Effect, time.Time{})
	}
	l.start, l.expiry, l.countdown = schedule.Earlier(t.Steady(s.Start), t.Now), s.expiry(t), s.Countdown
	return l, err
}

package scene

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/internal/tick"
	"ledagent/topics"
)

// Reviver parses and loads a saved command, as of a time when it was good.
type Reviver func(command.Source, time.Time) (*command.Command, error)

// Check finds what would trip Restore up in a file that was edited or cut.
func (s *Saved) Check() error {
	if s.Brightness == 0 {
		return errors.New("the brightness is missing")
	}
	if still := s.Content.Still; still != nil && (still.Width < 1 || still.Height < 1 || still.Width > len(still.Pixels) ||
		still.Height > len(still.Pixels) || int64(len(still.Pixels)) != int64(still.Width)*int64(still.Height)*savedPixelSize) {
		return errors.New("the picture does not have its size")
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
func (s *Scene) Restore(t *tick.Tick, saved Saved, revive Reviver) error {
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
			start: tick.Earlier(t.Steady(b.Start), t.Now), left: b.Left, timed: b.Timed, mask: mask(b.Pixels, s.screen.format),
		})
	}
	if len(saved.Dark) > 0 {
		s.breath.dark = mask(saved.Dark, s.screen.format)
	}
	var err error
	if s.content, err = saved.Content.restore(t, s.screen.format, revive); err != nil {
		s.content = content{Content: picture.NewCanvas(s.screen.format), effect: command.EffectOff}
		return fmt.Errorf("the picture: %w", err)
	}
	return nil
}

func (s savedContent) restore(t *tick.Tick, f picture.Format, revive Reviver) (content, error) {
	c := effectContent(s.Effect, tick.Earlier(t.Steady(s.Start), t.Now))
	if c.expires, c.ttl = t.Steady(s.Expires), s.TTL; s.TTL > 0 {
		c.expires = tick.Earlier(c.expires, t.Now.Add(s.TTL))
	}
	switch {
	case s.Still != nil:
		canvas := picture.NewCanvas(picture.Format{Width: s.Still.Width, Height: s.Still.Height, Color: f.Color})
		_, err := binary.Decode(s.Still.Pixels, binary.BigEndian, canvas.Pix)
		c.Content = canvas
		return c, err
	case s.Command != nil:
		revived, err := revive(*s.Command, s.Start)
		if err != nil {
			return c, err
		}
		show, ok := revived.Action.(*command.Show)
		if !ok {
			return c, fmt.Errorf("a %s command is not content", s.Command.Name)
		}
		c.Content, c.text, c.source = show.Content, show.Text, s.Command
	}
	return c, nil
}

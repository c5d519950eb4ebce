package panel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// restore brings back the saved state. If that is damaged, the file is set
// aside and the panel starts as new, or with as much as could be read.
func (p *Panel) restore() error {
	var s saved
	found, damage := p.cfg.Store.Panel(p.Name(), &s)
	if found && damage == nil {
		damage = s.check()
	}
	if damage != nil {
		p.cfg.Store.SetAside(fmt.Errorf("panel %s: %w", p.Name(), damage))
		found, s = false, saved{}
	}
	p.restoreSettings(s.Settings)
	if err := p.configure(nil); err != nil {
		return err
	}
	p.content = effectContent(solidEffect, p.clock.now)
	if !found {
		return nil
	}

	p.light.on, p.light.brightness = s.On, s.Brightness
	p.light.color = topics.RGB{R: uint8(s.Color[0]), G: uint8(s.Color[1]), B: uint8(s.Color[2])}
	if err := p.restoreContent(s.Content); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("the saved picture no longer suits the panel")
		p.content = content{Content: picture.NewCanvas(p.screen.format), effect: command.EffectOff}
	}
	p.restoreBreath(s.Breath, s.Dark)
	p.rewind()
	p.restoreHeld(s.Held)
	for _, seen := range s.Seen {
		sums := &payloads{replay: binary.BigEndian.Uint64(seen.Checksums)}
		for sum := range slices.Chunk(seen.Checksums[8:], 8) {
			sums.live = append(sums.live, binary.BigEndian.Uint64(sum))
		}
		p.history[route{seen.Group, topics.Command(seen.Command)}] = sums
	}
	for _, f := range s.Broken {
		p.health.broken = append(p.health.broken, hw.Fault{Chip: f.Chip, Dot: f.Dot, Short: f.Short})
	}
	p.health.scannedAt = s.ScannedAt
	p.reported.faults = p.faults() // an old fault is no event
	return nil
}

// check finds what would trip the program up in a file that was edited or cut.
func (s *saved) check() error {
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
	for _, seen := range s.Seen {
		if len(seen.Checksums) == 0 || len(seen.Checksums)%8 != 0 {
			return errors.New("a list of checksums is cut short")
		}
	}
	return nil
}

// restoreSettings keeps the remote settings that the local ones still allow.
func (p *Panel) restoreSettings(overrides map[string]string) {
	p.overrides = map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		p.overrides[key] = overrides[key]
		if _, err := p.cfg.Settings.Tune(p.overrides); err != nil {
			p.cfg.Log.Warn().Err(err).Msg("dropped a saved remote setting")
			delete(p.overrides, key)
		}
	}
}

func (p *Panel) restoreContent(s savedContent) error {
	switch {
	case s.Still != nil:
		canvas := picture.NewCanvas(picture.Format{Width: s.Still.Width, Height: s.Still.Height, Color: p.screen.format.Color})
		for i := range canvas.Pix {
			level := func(n int) uint16 { return binary.BigEndian.Uint16(s.Still.Pixels[i*savedPixelSize+2*n:]) }
			canvas.Pix[i] = picture.Pixel{R: level(0), G: level(1), B: level(2), Ink: level(3)}
		}
		p.content = content{Content: canvas, effect: s.Effect}
	case s.Command != nil:
		j, err := p.revive(*s.Command, s.Start)
		if err != nil {
			return err
		}
		show, ok := j.Action.(*command.Show)
		if !ok {
			return fmt.Errorf("a %s command is not content", j.Name)
		}
		p.content = content{Content: show.Content, effect: s.Effect, text: show.Text, command: j.Name, payload: j.payload}
	default:
		p.content = effectContent(s.Effect, s.Start)
	}
	p.content.start, p.content.expires, p.content.ttl = s.Start, s.Expires, s.TTL
	return nil
}

// revive parses a saved command as of a time when it was good. A board with no
// battery may start with its clock far behind.
func (p *Panel) revive(s savedCommand, then time.Time) (*job, error) {
	j := &job{payload: s.Payload, answered: true}
	if err := p.parse(j, topics.Command(s.Name), then); err != nil {
		return nil, err
	}
	return j, survive(j.Load)
}

func (p *Panel) restoreBreath(slots []savedBreath, dark [][2]int) {
	for _, b := range slots {
		p.breath.slots = append(p.breath.slots, &slot{
			Breath: command.Breath{
				Slot: b.Slot, Engine: command.Engine(b.Engine), Pixels: b.Pixels, Preset: b.Preset,
				Timing: hw.Breath{
					Rise: b.Times[0], Hold: b.Times[1], Fall: b.Times[2], Rest: b.Times[3],
					Loops: b.Loops, Start: hw.Phase(slices.Index(command.PhaseNames, b.Phase)), EndOn: b.EndOn,
				},
			},
			start: b.Start, left: b.Left, timed: b.Timed, mask: mask(b.Pixels, p.screen.format),
		})
	}
	if len(dark) > 0 {
		p.breath.dark = mask(dark, p.screen.format)
	}
}

func (p *Panel) restoreHeld(held []savedHeld) {
	for _, s := range held {
		j, err := p.revive(s.savedCommand, s.At)
		if err != nil {
			p.cfg.Log.Warn().Err(err).Msg("dropped a held command that no longer suits the panel")
		} else {
			p.queue.held = append(p.queue.held, j)
		}
	}
}

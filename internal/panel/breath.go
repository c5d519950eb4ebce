package panel

import (
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// A chip's oscillator may be a tenth off, so the chip is asked whether its
// loops have ended. If it never says so, the clock decides after all.
const (
	finishPoll  = 100 * time.Millisecond
	finishGrace = 500 * time.Millisecond
)

// slot is a running breath.
type slot struct {
	command.Breath
	start time.Time
	// left is how many loops remained at start, or 0 for no end.
	left int
	// timed is set if the command had an "at", which a chip cannot keep to.
	timed bool
	mask  []bool

	onChip bool
	// spoilt is set once the content has had a dot that is not at full level.
	// It keeps an animation from switching engines with every frame.
	spoilt bool
}

// breathing is the state of the three slots.
type breathing struct {
	// slots is in order of arrival. A pixel that is in two follows the later.
	slots []*slot
	// dark marks the pixels that a breath left off. It is nil if there are none.
	dark []bool
	// program is what the chips run. With restart set, it must begin again.
	program hw.Breathing
	restart bool
	runs    uint
}

func (b *breathing) contentChanged() {
	b.dark = nil
	b.reconsider()
}

// reconsider lets every slot on "auto" choose its engine afresh.
func (b *breathing) reconsider() {
	for _, s := range b.slots {
		s.spoilt = false
	}
}

// mask marks a list of pixels, or all if it is nil.
func mask(pixels [][2]int, f picture.Format) []bool {
	marked := slices.Repeat([]bool{pixels == nil}, f.Width*f.Height)
	for _, p := range pixels {
		if x, y := p[0], p[1]; x >= 0 && x < f.Width && y >= 0 && y < f.Height {
			marked[y*f.Width+x] = true
		}
	}
	return marked
}

func (p *Panel) hasBreathEngine() bool { return len(p.display.Spec().BreathRamps) > 0 }

func (p *Panel) checkEngine(engine command.Engine) error {
	if engine == command.Chip && !p.hasBreathEngine() {
		return fmt.Errorf(`the %s has no breath engine; use "software" or "auto"`, p.cfg.Settings.Part.Name)
	}
	return nil
}

func (p *Panel) startBreath(j *job, c *command.Breath) error {
	if err := p.checkEngine(c.Engine); err != nil {
		return err
	}
	p.stopBreath(c.Slot)
	p.breath.slots = append(p.breath.slots, &slot{
		Breath: *c, start: j.zero(p.clock.now), left: c.Timing.Loops, timed: !j.At.IsZero(),
		mask: mask(c.Pixels, p.screen.format),
	})
	return nil
}

// stopBreath stops a slot, or all of them given 0.
func (p *Panel) stopBreath(number int) {
	p.breath.slots = slices.DeleteFunc(p.breath.slots, func(s *slot) bool { return number == 0 || s.Slot == number })
	p.breath.dark, p.reported.stateStale = nil, true
}

// timing returns the times in use, with the loops that are left.
func (p *Panel) timing(s *slot) hw.Breath {
	t := s.Timing
	t.Loops = s.left
	if s.onChip {
		return snap(t, p.display.Spec())
	}
	return t
}

// advanceBreath ends the slots whose loops are over.
func (p *Panel) advanceBreath() {
	b := &p.breath
	flags := p.display.Finished()
	running := b.program != hw.Breathing{} && !b.restart && p.display.Whole()
	b.slots = slices.DeleteFunc(b.slots, func(s *slot) bool {
		if s.left == 0 {
			return false
		}
		total := length(p.timing(s))
		end := s.start.Add(total)
		if s.onChip && running && flags>>(s.Slot-1)&1 == 0 {
			if p.clock.due(end) {
				p.health.pollAt = earlier(p.health.pollAt, p.health.polledAt.Add(finishPoll))
			}
			end = end.Add(total/8 + finishGrace)
		} else if s.onChip && running {
			end = p.clock.now
		}
		if !p.clock.due(end) {
			return false
		}
		p.finishBreath(s)
		return true
	})
}

func (p *Panel) finishBreath(s *slot) {
	if b := &p.breath; !s.Timing.EndOn {
		if b.dark == nil {
			b.dark = make([]bool, len(s.mask))
		}
		for pixel, marked := range s.mask {
			b.dark[pixel] = b.dark[pixel] || marked
		}
	}
	p.screen.stale, p.reported.stateStale = true, true
	p.saving.touch(p.clock.now)
	p.announce(topics.Event{Type: topics.EventBreathFinished, Slot: s.Slot})
}

// chooseEngines decides, from the content's levels, which slots the chips run.
func (p *Panel) chooseEngines(levels []uint16) {
	b, config := &p.breath, &p.cfg.Settings
	for _, s := range b.slots {
		onChip := s.Engine == command.Chip
		if s.Engine == command.Auto && len(b.slots) == 1 && !s.timed && (config.Layout.Chips == 1 || config.Sync) {
			s.spoilt = s.spoilt || !p.display.AllFull(levels, s.mask)
			onChip = !s.spoilt
		}
		if onChip = onChip && p.hasBreathEngine(); onChip != s.onChip {
			s.onChip, b.restart, p.reported.stateStale = onChip, b.restart || onChip, true
		}
	}
}

// programChips works out what the chips' engine should run. A slot that stops
// stays in the program, since any change to it would restart the others.
func (p *Panel) programChips(visible bool) {
	b, now := &p.breath, p.clock.now
	if !visible || !slices.ContainsFunc(b.slots, func(s *slot) bool { return s.onChip }) {
		b.program = hw.Breathing{}
		return
	}
	if !b.restart && b.program != (hw.Breathing{}) {
		return
	}
	b.runs++
	b.program, b.restart = hw.Breathing{Run: b.runs}, false
	p.display.Finished() // any flag is from the run before
	for _, s := range b.slots {
		if !s.onChip {
			continue
		}
		if s.left > 0 {
			s.left = max(1, s.left-int(max(0, now.Sub(s.start))/period(p.timing(s))))
			p.clock.wake(now.Add(length(p.timing(s))))
		}
		s.start = now
		b.program.Slots[s.Slot-1] = p.timing(s)
	}
}

// breathe applies the slots to the picture, and returns when it next changes.
func (p *Panel) breathe(plain, levels []uint16, chipSlots []uint8) (next time.Time) {
	depth := len(levels) / len(chipSlots)
	for _, s := range p.breath.slots {
		number, level := uint8(s.Slot), 1.0
		if !s.onChip {
			number, level = 0, envelope(s.Timing, p.clock.now.Sub(s.start))
			next = earlier(next, nextTick(s.start, p.clock.now, motionStep))
		}
		for pixel, marked := range s.mask {
			if !marked {
				continue
			}
			chipSlots[pixel] = number
			for i := pixel * depth; i < (pixel+1)*depth; i++ {
				levels[i] = uint16(float64(plain[i])*level + 0.5)
			}
		}
	}
	return next
}

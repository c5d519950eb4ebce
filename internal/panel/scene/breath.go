package scene

import (
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// finishGrace is how long the clock waits for a chip to say that its loops have
// ended, beyond the eighth by which its oscillator may be off.
const finishGrace = 500 * time.Millisecond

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
	// runs counts the programs, and engineRun is [Engine.Run] as of the last.
	runs, engineRun uint
	// overdue is set while a slot waits for the chips to say that it has ended.
	overdue bool
	// reported is the room for the state.
	reported [3]topics.BreathSlot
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

func (s *Scene) hasEngine() bool { return len(s.panel.Engine.Spec().BreathRamps) > 0 }

func (s *Scene) startBreath(zero time.Time, c *command.Command, b *command.Breath) {
	s.stopBreath(b.Slot)
	s.breath.slots = append(s.breath.slots, &slot{
		Breath: *b, start: zero, left: b.Timing.Loops, timed: !c.At.IsZero(), mask: mask(b.Pixels, s.screen.format),
	})
}

// stopBreath stops a slot, or all of them given 0.
func (s *Scene) stopBreath(number int) {
	s.breath.slots = slices.DeleteFunc(s.breath.slots, func(sl *slot) bool { return number == 0 || sl.Slot == number })
	s.breath.dark = nil
}

// timing returns the times in use, with the loops that are left.
func (s *Scene) timing(sl *slot) hw.Breath {
	t := sl.Timing
	if t.Loops = sl.left; sl.onChip {
		return snap(t, s.panel.Engine.Spec())
	}
	return t
}

// AwaitsEngine reports whether the chips should be asked soon if a breath has ended.
func (s *Scene) AwaitsEngine() bool { return s.breath.overdue }

// advanceBreath ends the slots whose loops are over.
func (s *Scene) advanceBreath(t *schedule.Tick) {
	b, flags, run := &s.breath, s.panel.Engine.TakeFinished(), s.panel.Engine.Generation()
	b.restart, b.overdue = b.restart || run != 0 && run != b.engineRun, false
	running := b.program != hw.Breathing{} && !b.restart && run != 0
	b.slots = slices.DeleteFunc(b.slots, func(sl *slot) bool {
		if sl.left == 0 {
			return false
		}
		total := length(s.timing(sl))
		end := sl.start.Add(total)
		if sl.onChip && running && flags>>(sl.Slot-1)&1 == 0 {
			b.overdue = t.ReachedOrWakeAt(end) || b.overdue
			end = end.Add(total/8 + finishGrace)
		} else if sl.onChip && running {
			end = t.Now
		}
		if !t.ReachedOrWakeAt(end) {
			return false
		}
		s.finishBreath(sl)
		return true
	})
}

func (s *Scene) finishBreath(sl *slot) {
	if b := &s.breath; !sl.Timing.EndOn {
		if b.dark == nil {
			b.dark = make([]bool, len(sl.mask))
		}
		for pixel, marked := range sl.mask {
			b.dark[pixel] = b.dark[pixel] || marked
		}
	}
	s.events = append(s.events, topics.Event{Type: topics.EventBreathFinished, Slot: sl.Slot})
}

// chooseEngines decides, from the content's levels, which slots the chips run.
func (s *Scene) chooseEngines(levels []uint16, brightness float64) {
	b, engine := &s.breath, s.panel.Engine
	for _, sl := range b.slots {
		onChip := sl.Engine == command.Chip
		if sl.Engine == command.Auto && len(b.slots) == 1 && !sl.timed && engine.ChipsSynchronized() && s.hasEngine() {
			sl.spoilt = sl.spoilt || !engine.AllAtFullLevel(levels, sl.mask)
			onChip = !sl.spoilt && engine.HasGainToBreathe(levels, brightness)
		}
		if onChip = onChip && s.hasEngine(); onChip != sl.onChip {
			sl.onChip, b.restart = onChip, b.restart || onChip
		}
	}
}

// programChips works out what the chips' engine should run. A slot that stops
// stays in the program, since any change to it would restart the others.
func (s *Scene) programChips(t *schedule.Tick, visible bool) {
	b := &s.breath
	if !visible || !slices.ContainsFunc(b.slots, func(sl *slot) bool { return sl.onChip }) {
		b.program = hw.Breathing{}
		return
	}
	if !b.restart && b.program != (hw.Breathing{}) {
		return
	}
	b.runs++
	b.program, b.restart, b.engineRun = hw.Breathing{Run: b.runs}, false, s.panel.Engine.Generation()
	for _, sl := range b.slots {
		if !sl.onChip {
			continue
		}
		if sl.left > 0 {
			sl.left = max(1, sl.left-int(max(0, t.Now.Sub(sl.start))/period(s.timing(sl))))
			t.WakeAt(t.Now.Add(length(s.timing(sl))))
		}
		sl.start, b.program.Slots[sl.Slot-1] = t.Now, s.timing(sl)
	}
}

// breathe applies the slots to the picture.
func (s *Scene) breathe(t *schedule.Tick, plain []uint16, out *display.Picture) {
	depth := len(plain) / len(out.Slots)
	for _, sl := range s.breath.slots {
		number, level := uint8(sl.Slot), 1.0
		out.NoBrighter = sl.onChip && sl.Engine == command.Auto
		if !sl.onChip {
			number, level = 0, envelope(sl.Timing, t.Now.Sub(sl.start))
			t.WakeEvery(sl.start, motionStep)
		}
		for pixel, marked := range sl.mask {
			for i := pixel * depth; marked && i < (pixel+1)*depth; i++ {
				out.Slots[pixel], out.Levels[i] = number, uint16(float64(plain[i])*level+0.5)
			}
		}
	}
}

func (s *Scene) breathState() (slots []topics.BreathSlot, preset string) {
	slots, preset = s.breath.reported[:0], "off"
	for _, sl := range s.breath.slots {
		t := s.timing(sl)
		b := topics.BreathSlot{
			Slot: sl.Slot, Rise: seconds(t.Rise), Hold: seconds(t.Hold), Fall: seconds(t.Fall), Rest: seconds(t.Rest),
			Loops: sl.Timing.Loops, Start: command.PhaseNames[t.Start], End: "off", Engine: string(command.Software),
		}
		if t.EndOn {
			b.End = "on"
		}
		if sl.onChip {
			b.Engine = string(command.Chip)
		}
		if slots, preset = append(slots, b), "custom"; sl.Preset != "" && len(s.breath.slots) == 1 {
			preset = sl.Preset
		}
	}
	slices.SortFunc(slots, func(a, b topics.BreathSlot) int { return a.Slot - b.Slot })
	return slots, preset
}

func seconds(d time.Duration) float64 { return float64(d.Round(time.Microsecond)) / 1e9 }

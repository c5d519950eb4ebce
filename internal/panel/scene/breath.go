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

// breathSlotCount is the number of breaths that can run at once.
const breathSlotCount = len(hw.Breathing{}.Slots)

// slot is a running breath.
type slot struct {
	command.Breath
	// start is when the breath began, or when the chips last started it again.
	start time.Time
	// loopsLeft is how many loops remained at start. It is 0 for a breath without end.
	loopsLeft int
	// timed is set if the command had an "at". A chip cannot keep to such a time.
	timed bool
	// mask marks the pixels that breathe.
	mask []bool

	// onChip is set while the chips run the slot, and clear while software does.
	onChip bool
	// forceSoftware is set once the content has had a dot that is not at full level. It
	// stays set until the content changes, or an animation could switch engines at every frame.
	forceSoftware bool
}

// breathing is the state of all the slots.
type breathing struct {
	// slots is in order of arrival. A pixel that is in two slots follows the later one.
	slots []*slot
	// dark marks the pixels that a finished breath has left off. It is nil if there are none.
	dark  []bool
	chips chipProgram
	// reported is reused by [Scene.State], so that a step allocates nothing.
	reported [breathSlotCount]topics.BreathSlot
}

func (s *Scene) startBreath(t *schedule.Tick, c *command.Command, b *command.Breath) {
	s.breath.stop(b.Slot)
	s.breath.slots = append(s.breath.slots, &slot{
		Breath:    *b,
		start:     animationStart(t, c),
		loopsLeft: b.Timing.Loops,
		timed:     !c.At.IsZero(),
		mask:      pixelMask(b.Pixels, s.screen.format),
	})
}

// stop ends the slot with that number, or all slots if it is 0.
func (b *breathing) stop(number int) {
	b.slots = slices.DeleteFunc(b.slots, func(sl *slot) bool { return number == 0 || sl.Slot == number })
	b.dark = nil
}

// contentChanged lights the pixels that a breath has left dark, and has the engines chosen afresh.
func (b *breathing) contentChanged() {
	b.dark = nil
	b.reconsiderEngines()
}

// reshape fits the slots to a new shape of the picture.
func (b *breathing) reshape(f picture.Format) {
	b.dark = nil
	for _, sl := range b.slots {
		sl.mask = pixelMask(sl.Pixels, f)
	}
}

// pixelMask returns a flag for each pixel of f, which is set for those in a list
// of (x, y). A nil list means all pixels.
func pixelMask(pixels [][2]int, f picture.Format) []bool {
	mask := slices.Repeat([]bool{pixels == nil}, f.Width*f.Height)
	for _, p := range pixels {
		x, y := p[0], p[1]
		if x >= 0 && x < f.Width && y >= 0 && y < f.Height {
			mask[y*f.Width+x] = true
		}
	}
	return mask
}

// actualTiming returns the times that the slot's engine really uses, and the loops that remain.
func (s *Scene) actualTiming(sl *slot) hw.Breath {
	timing := sl.Timing
	timing.Loops = sl.loopsLeft
	if sl.onChip {
		return snapToChip(timing, s.panel.Engine.Spec())
	}
	return timing
}

// advanceBreath ends the slots whose loops are over, and books a step for the end of the others.
func (s *Scene) advanceBreath(t *schedule.Tick) {
	b := &s.breath
	b.chips.observe(s.panel.Engine)
	for i := 0; i < len(b.slots); {
		sl := b.slots[i]
		over := s.endedOrWakeAt(t, sl)
		if !over {
			i++
			continue
		}
		b.slots = slices.Delete(b.slots, i, i+1)
		if !sl.Timing.EndOn {
			b.leaveDark(sl.mask)
		}
		s.events = append(s.events, topics.Event{Type: topics.EventBreathFinished, Slot: sl.Slot})
	}
}

// endedOrWakeAt reports whether a slot has run all its loops, and otherwise books a step for when it will have.
func (s *Scene) endedOrWakeAt(t *schedule.Tick, sl *slot) (over bool) {
	if sl.loopsLeft == 0 {
		return false
	}
	length := totalLength(s.actualTiming(sl))
	if sl.onChip && s.breath.chips.running {
		return s.breath.chips.endedOrWakeAt(t, sl, length)
	}
	return t.ReachedOrWakeAt(sl.start.Add(length))
}

// leaveDark keeps the marked pixels off until the next content or breath.
func (b *breathing) leaveDark(mask []bool) {
	if b.dark == nil {
		b.dark = make([]bool, len(mask))
	}
	for pixel, marked := range mask {
		if marked {
			b.dark[pixel] = true
		}
	}
}

// breathe applies the slots to out. The pixels of a slot on the chips get its
// number and their base levels. Those of a slot in software get scaled levels.
func (s *Scene) breathe(t *schedule.Tick, out *display.Picture) {
	base, channels := s.screen.base, s.screen.channels
	for _, sl := range s.breath.slots {
		// "auto" uses the chips only for a lone slot, so no other slot overwrites this.
		out.NoBrighter = sl.onChip && sl.Engine == command.Auto
		chipSlot, scale := uint8(sl.Slot), 1.0
		if !sl.onChip {
			chipSlot = 0
			scale = envelope(sl.Timing, t.Now.Sub(sl.start))
			t.WakeEvery(sl.start, motionStep)
		}
		for pixel, marked := range sl.mask {
			if !marked {
				continue
			}
			out.Slots[pixel] = chipSlot
			for i := pixel * channels; i < (pixel+1)*channels; i++ {
				out.Levels[i] = uint16(float64(base[i])*scale + 0.5)
			}
		}
	}
}

// breathSlots describes the running slots for the state, in the order of their numbers.
func (s *Scene) breathSlots() []topics.BreathSlot {
	slots := s.breath.reported[:0]
	for _, sl := range s.breath.slots {
		timing := s.actualTiming(sl)
		state := topics.BreathSlot{
			Slot:   sl.Slot,
			Rise:   seconds(timing.Rise),
			Hold:   seconds(timing.Hold),
			Fall:   seconds(timing.Fall),
			Rest:   seconds(timing.Rest),
			Loops:  sl.Timing.Loops,
			Start:  command.PhaseNames[timing.Start],
			End:    "off",
			Engine: string(command.Software),
		}
		if timing.EndOn {
			state.End = "on"
		}
		if sl.onChip {
			state.Engine = string(command.Chip)
		}
		slots = append(slots, state)
	}
	slices.SortFunc(slots, func(a, b topics.BreathSlot) int { return a.Slot - b.Slot })
	return slots
}

// preset returns the state's breath_preset: "off", the preset of a lone slot, or "custom".
func (b *breathing) preset() string {
	switch {
	case len(b.slots) == 0:
		return "off"
	case len(b.slots) == 1 && b.slots[0].Preset != "":
		return b.slots[0].Preset
	default:
		return "custom"
	}
}

// seconds converts a time for the state. It divides once, so that 840 ms is printed as 0.84.
func seconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond)) / float64(time.Second)
}

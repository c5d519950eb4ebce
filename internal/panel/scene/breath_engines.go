package scene

import (
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
)

// A breath runs on one of two engines. The software engine scales the picture
// at every step, so its level depends only on the time since slot.start. The chips'
// engine is given a program and runs it by its own oscillator, with no bus traffic.
// It cannot be paused or set to a position, and any change to the program starts
// all of its slots again.
//
// These invariants hold after each Render:
//
//   - Every slot is on exactly one engine, which slot.onChip names. A pixel is
//     either scaled by software or assigned to a slot of the chips, never both.
//   - On either engine, slot.loopsLeft loops remain as of slot.start. Whenever the
//     chips start a slot, the two are updated together, so that a notification or a
//     chip's reset does not make the breath repeat the loops that it has done.
//   - The program is empty unless a slot on the chips can be seen. Otherwise it
//     changes only when a slot moves to the chips or a chip has lost it. A slot
//     that stops stays in the program, with no pixels, so that the others run on.
//   - While the chips run a slot, their flag ends it, and the clock is only a
//     fallback. At all other times the clock ends it.

// Engine is the chips' own breath engine.
type Engine interface {
	// Spec lists the times that the engine can keep. It has none if the chips have no engine.
	Spec() hw.Spec
	// ChipsSynchronized reports whether all the chips keep the same time.
	ChipsSynchronized() bool
	// AllAtFullLevel reports whether every lit dot of the marked pixels is at full
	// level. The engine takes each to full level, so only then does it keep the picture.
	AllAtFullLevel(levels []uint16, marked []bool) bool
	// HasGainToBreathe reports whether the engine can peak close to, and never
	// above, the brightness of such a picture.
	HasGainToBreathe(levels []uint16, brightness float64) bool
	// Generation changes whenever a chip has lost its program. It is 0 while no chip answers.
	Generation() uint
	// TakeFinished returns a bit for each slot whose loops have ended since the
	// last call. Slot 1 is the lowest bit.
	TakeFinished() uint8
}

// A chip's flag for the end of a breath may be late by 1/oscillatorTolerance of the
// breath's length, plus finishGrace for polling. After that the clock ends the breath.
const (
	oscillatorTolerance = 8
	finishGrace         = 500 * time.Millisecond
)

// chipProgram is what the chips' engine has been told to run, and what is known of its progress.
type chipProgram struct {
	// program is the zero value while the chips run nothing.
	program hw.Breathing
	// starts counts the programs. It makes each differ from the one before, so
	// that the driver starts it even if its times are the same.
	starts uint
	// generation is [Engine.Generation] as of the program's start.
	generation uint
	// needsRestart is set once the program no longer matches the slots, or a chip has lost it.
	needsRestart bool

	// The remaining fields are renewed at each Render, by observe.

	// running is set if the chips are known to be running the program.
	running bool
	// finished has a bit for each slot whose end the chips have just reported.
	finished uint8
	// overdue is set if a slot should have ended by the clock, but the chips have not said so.
	overdue bool
}

func (c *chipProgram) isEmpty() bool { return c.program == hw.Breathing{} }

// observe takes note of what has happened to the chips since the last step.
func (c *chipProgram) observe(engine Engine) {
	generation := engine.Generation()
	answering := generation != 0
	if answering && generation != c.generation {
		c.needsRestart = true
	}
	c.running = answering && !c.isEmpty() && !c.needsRestart
	c.finished = engine.TakeFinished()
	c.overdue = false
}

// endedOrWakeAt is [Scene.endedOrWakeAt] for a slot that the chips are running, and that takes length by the clock.
func (c *chipProgram) endedOrWakeAt(t *schedule.Tick, sl *slot, length time.Duration) (over bool) {
	if c.finished&(1<<(sl.Slot-1)) != 0 {
		return true
	}
	expected := sl.start.Add(length)
	late := t.ReachedOrWakeAt(expected)
	if late {
		c.overdue = true
	}
	return t.ReachedOrWakeAt(expected.Add(length/oscillatorTolerance + finishGrace))
}

// AwaitsEngine reports whether the chips should be polled soon, because a breath
// on them is due to have ended.
func (s *Scene) AwaitsEngine() bool { return s.breath.chips.overdue }

func (s *Scene) hasChipEngine() bool { return len(s.panel.Engine.Spec().BreathRamps) > 0 }

// reconsiderEngines lets every slot on "auto" return to the chips, if the picture now allows that.
func (b *breathing) reconsiderEngines() {
	for _, sl := range b.slots {
		sl.forceSoftware = false
	}
}

// chooseEngines decides which engine runs each slot, given the picture that is to breathe.
func (s *Scene) chooseEngines(levels []uint16, brightness float64) {
	engine := s.panel.Engine
	for _, sl := range s.breath.slots {
		onChip := sl.Engine == command.Chip && s.hasChipEngine()
		if s.autoMayUseChips(sl) {
			if !sl.forceSoftware && !engine.AllAtFullLevel(levels, sl.mask) {
				sl.forceSoftware = true
			}
			onChip = !sl.forceSoftware && engine.HasGainToBreathe(levels, brightness)
		}
		if onChip && !sl.onChip {
			s.breath.chips.needsRestart = true
		}
		sl.onChip = onChip
	}
}

// autoMayUseChips reports whether a slot is on "auto", and the chips would keep its
// time: no other slot can restart it, it has no "at", and they do not drift apart.
func (s *Scene) autoMayUseChips(sl *slot) bool {
	isAlone := len(s.breath.slots) == 1
	return sl.Engine == command.Auto && isAlone && !sl.timed && s.panel.Engine.ChipsSynchronized() && s.hasChipEngine()
}

// programChips brings the chips' program up to date. visible says whether the breath can be seen.
func (s *Scene) programChips(t *schedule.Tick, visible bool) {
	chips := &s.breath.chips
	anyOnChip := slices.ContainsFunc(s.breath.slots, func(sl *slot) bool { return sl.onChip })
	if !visible || !anyOnChip {
		chips.program = hw.Breathing{}
		return
	}
	if !chips.needsRestart && !chips.isEmpty() {
		return
	}

	chips.starts++
	chips.program = hw.Breathing{Run: chips.starts}
	chips.generation = s.panel.Engine.Generation()
	chips.needsRestart = false
	for _, sl := range s.breath.slots {
		if sl.onChip {
			s.restartSlot(t, sl)
			chips.program.Slots[sl.Slot-1] = s.actualTiming(sl)
		}
	}
}

// restartSlot makes a slot begin now, with only the loops that it has not yet completed.
func (s *Scene) restartSlot(t *schedule.Tick, sl *slot) {
	if sl.loopsLeft > 0 {
		elapsed := max(0, t.Now.Sub(sl.start))
		completed := int(elapsed / loopLength(s.actualTiming(sl)))
		sl.loopsLeft = max(1, sl.loopsLeft-completed) // 0 would mean no end.
		t.WakeAt(t.Now.Add(totalLength(s.actualTiming(sl))))
	}
	sl.start = t.Now
}

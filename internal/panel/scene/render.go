package scene

import (
	"cmp"

	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
)

// Render ends what has run out, and returns the picture, which is valid until
// the next call. It books a step on t for when the scene next changes.
func (s *Scene) Render(t *schedule.Tick) *display.Picture {
	s.advanceContent(t)
	s.expirePages(t)
	s.advanceNotices(t)
	s.advanceBreath(t)
	s.light.animate(t)

	output := s.light.output(t.Now)
	lit := s.light.on || output.brightness > 0 // A light that was switched off may still be fading.
	notice := s.notices.visible(lit)
	pagesCovered := notice != nil || !s.top(&s.stream, &s.effect, &s.content).isEmpty()
	s.advanceTurn(t, lit && !pagesCovered)

	// Render the picture even if a notification covers it or the panel is off. The
	// breath engines are chosen by it, and neither of those should change the choice.
	nextChange := s.screen.render(t, s.top(&s.stream, s.hintOverPlainLight(), s.lastingLayer()), output.color)
	s.screen.darken(s.breath.dark)
	s.chooseEngines(s.screen.base, cmp.Or(output.brightness, float64(s.light.brightness)))
	if notice != nil {
		nextChange = s.screen.render(t, &notice.layer, output.color)
	}

	out := &s.screen.out
	out.On = lit
	out.Brightness = output.brightness
	s.wakeOrFlash(t, notice, out)
	if out.On {
		t.WakeAt(nextChange)
	} else {
		clear(s.screen.base)
	}
	s.fillLevels(t, out, out.On && notice == nil) // A notification suspends a breath.
	return out
}

// wakeOrFlash overrides the light in out for a notice that wakes the panel, and for a flash.
func (s *Scene) wakeOrFlash(t *schedule.Tick, visible *notice, out *display.Picture) {
	if visible != nil && visible.Wake && !s.light.on {
		out.On = true
		out.Brightness = float64(s.light.brightness)
	}
	if !s.light.isInverted(t.Now) {
		return
	}
	if out.On {
		out.Brightness = 0
	} else {
		out.On = true
		out.Brightness = float64(s.light.brightness)
	}
}

// fillLevels copies the base levels to out, and applies the breath if that can be seen.
func (s *Scene) fillLevels(t *schedule.Tick, out *display.Picture, breathVisible bool) {
	copy(out.Levels, s.screen.base)
	clear(out.Slots)
	out.NoBrighter = false
	s.programChips(t, breathVisible)
	out.Breathing = s.breath.chips.program
	if breathVisible {
		s.breathe(t, out)
	}
}

// BaseLevels returns the levels of the last picture, before brightness and breath.
func (s *Scene) BaseLevels() []uint16 { return s.screen.base }

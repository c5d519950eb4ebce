package panel

import (
	"ledagent/hw/sim"
	"ledagent/internal/board/layout"
	"ledagent/internal/panel/status"
)

// Emulators returns the panel's chips if all are emulated, and otherwise nil.
func (p *Panel) Emulators() []*sim.Chip {
	if !p.cfg.Board.Emulated() {
		return nil
	}
	return p.cfg.Board.Emulators
}

// SetLEDs breaks or mends the emulated LEDs of a pixel, and reports whether there are any.
func (p *Panel) SetLEDs(x, y int, condition sim.Condition) (found bool) {
	for _, dot := range p.layout.Load().Dots {
		if chip := p.cfg.Board.Emulators[dot.Chip]; chip != nil && dot.X == x && dot.Y == y {
			chip.SetLED(p.dotNumber(dot), condition)
			found = true
		}
	}
	return found
}

// Snapshot returns how the panel is. It does not wait for the bus.
func (p *Panel) Snapshot() status.Snapshot {
	s, wiring := p.status.Snapshot(), p.layout.Load()
	rated := float64(p.cfg.Settings.Part.MaxGain(p.cfg.Settings.Circuit.RsetOhms)) / 255
	var chips [][]float64
	for _, chip := range p.Emulators() {
		chips = append(chips, chip.Light())
	}
	depth := len(s.Light) / (wiring.Width * wiring.Height)
	for i := 0; chips != nil && i < len(wiring.Dots); i++ {
		dot := wiring.Dots[i]
		s.Light[(dot.Y*wiring.Width+dot.X)*depth+dot.Color] = float32(chips[dot.Chip][p.dotNumber(dot)] / rated)
	}
	return s
}

func (p *Panel) dotNumber(dot layout.Dot) int {
	return dot.Line*p.cfg.Settings.Spec.Channels + dot.Channel
}

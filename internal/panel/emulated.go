package panel

import (
	"ledagent/hw/sim"
	"ledagent/internal/layout"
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
	var wiring layout.Layout
	p.view.update(func(*Snapshot) { wiring = p.view.layout })
	for _, dot := range wiring.Dots {
		if chip := p.cfg.Board.Emulators[dot.Chip]; chip != nil && dot.X == x && dot.Y == y {
			chip.SetLED(p.dotNumber(dot), condition)
			found = true
		}
	}
	return found
}

package panel

import (
	"ledagent/hw/sim"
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
func (p *Panel) SetLEDs(x, y int, condition sim.Condition) bool {
	found := false
	for _, dot := range p.layout.Load().Dots {
		chip := p.cfg.Board.Emulators[dot.Chip]
		if chip != nil && dot.X == x && dot.Y == y {
			chip.SetLED(dot.Number(p.cfg.Settings.Spec), condition)
			found = true
		}
	}
	return found
}

// Snapshot returns how the panel is. It does not wait for the bus.
func (p *Panel) Snapshot() status.Snapshot {
	snapshot := p.status.Snapshot()
	if emulators := p.Emulators(); len(emulators) > 0 {
		p.readEmulatedLight(emulators, snapshot.Light)
	}
	return snapshot
}

// readEmulatedLight fills light with what the emulators really show, which includes
// their breath engine and their broken LEDs. A value of 1 is the rated current.
func (p *Panel) readEmulatedLight(emulators []*sim.Chip, light []float32) {
	var dotsOfChip [][]float64
	for _, chip := range emulators {
		dotsOfChip = append(dotsOfChip, chip.Light())
	}
	s := &p.cfg.Settings
	ratedShare := float64(s.Part.MaxGain(s.Circuit.RsetOhms)) / 255
	wiring := p.layout.Load()
	colors := len(light) / (wiring.Width * wiring.Height)
	for _, dot := range wiring.Dots {
		pixel := dot.Y*wiring.Width + dot.X
		share := dotsOfChip[dot.Chip][dot.Number(s.Spec)]
		light[pixel*colors+dot.Color] = float32(share / ratedShare)
	}
}

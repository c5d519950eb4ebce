package panel

import (
	"cmp"
	"context"
	"math"
	"time"

	"ledagent/internal/board/thermal"
	"ledagent/internal/command"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
)

// ambientInterval is how often an ambient file is read.
const ambientInterval = 2 * time.Second

// reading is an air temperature, or why there is none.
type reading struct {
	celsius float64
	err     error
	replay  bool
}

// followLimits keeps the limiter up with the settings and the air temperature.
func (p *Panel) followLimits(t *schedule.Tick) {
	// A reconnect must not make a dead sensor's retained reading fresh again.
	if r := p.reading.Swap(nil); r != nil && (!r.replay || !p.air.Knows(r.celsius)) {
		p.air.Report(r.celsius, r.err, t.Now)
	}
	p.display.SetLimits(display.Limits{
		PanelMA: cmp.Or(p.tuning.MaxCurrentMA, math.Inf(1)),
		ChipMA:  p.cfg.Settings.Circuit.MaxChipMA(p.tuning.MaxTempC, p.air.ForLimit(t.Now)),
	})
}

// DeliverAmbient hands over a message from the panel's ambient topic.
func (p *Panel) DeliverAmbient(payload []byte, replay bool) {
	if len(payload) > 0 {
		celsius, err := command.Temperature(payload)
		p.reading.Store(&reading{celsius, err, replay})
		p.intake.Wake()
	}
}

func (p *Panel) readAmbient(path string) {
	celsius, err := thermal.ReadFile(path)
	p.reading.Store(&reading{celsius: celsius, err: err})
	p.intake.Wake()
}

// watchAmbient has a goroutine of its own because a 1-Wire sensor takes most of
// a second to read.
func (p *Panel) watchAmbient(ctx context.Context, path string) {
	for ticks := time.Tick(ambientInterval); ; p.readAmbient(path) {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

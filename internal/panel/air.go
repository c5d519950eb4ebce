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
	// replay is set if the broker sent it as a retained message, of unknown age.
	replay bool
}

// DeliverAmbient hands over a message from the panel's ambient topic. It does not block.
func (p *Panel) DeliverAmbient(payload []byte, replay bool) {
	if len(payload) == 0 {
		return // it only deletes a retained message
	}
	celsius, err := command.Temperature(payload)
	p.deliverReading(reading{celsius: celsius, err: err, replay: replay})
}

// watchAmbient reads a sensor's file until ctx ends. It has a goroutine of its own
// because a 1-Wire sensor takes most of a second to read.
func (p *Panel) watchAmbient(ctx context.Context, path string) {
	ticks := time.Tick(ambientInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			p.readAmbient(path)
		}
	}
}

func (p *Panel) readAmbient(path string) {
	celsius, err := thermal.ReadFile(path)
	p.deliverReading(reading{celsius: celsius, err: err})
}

// deliverReading hands a reading to the next step, in place of any that still waits.
func (p *Panel) deliverReading(r reading) {
	p.newReading.Store(&r)
	p.intake.Wake()
}

// takeReading puts the newest reading in force, if one waits.
func (p *Panel) takeReading(now time.Time) {
	r := p.newReading.Swap(nil)
	if r == nil {
		return
	}
	// A reconnect must not make a dead sensor's retained reading fresh again.
	if r.replay && p.air.IsLastReading(r.celsius) {
		return
	}
	p.air.Report(r.celsius, r.err, now)
}

// updateLimits gives the display the limits that follow from the settings and the
// air temperature.
func (p *Panel) updateLimits(t *schedule.Tick) {
	p.takeReading(t.Now)
	p.display.SetLimits(display.Limits{
		PanelMA: cmp.Or(p.tuning.MaxCurrentMA, math.Inf(1)), // 0 means no limit
		ChipMA:  p.cfg.Settings.Circuit.MaxChipMA(p.tuning.MaxTempC, p.air.ForLimit(t.Now)),
	})
}

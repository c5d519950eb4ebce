package panel

import (
	"context"
	"runtime"
	"sync"
	"time"

	"ledagent/internal/panel/schedule"
)

// maxPaintTries bounds how often one step tries a picture on a failing bus.
const maxPaintTries = 3

// Run drives the panel until ctx ends. It then saves its state and, unless told
// to keep the picture, shuts the chips down.
func (p *Panel) Run(ctx context.Context) {
	var watchers sync.WaitGroup
	defer watchers.Wait()
	watchers.Go(func() { p.cfg.Board.Watch(ctx) })
	if path := p.cfg.Settings.Ambient.File; path != "" {
		p.readAmbient(path) // the first picture already needs it
		watchers.Go(func() { p.watchAmbient(ctx, path) })
	}
	alarm := p.cfg.NewAlarm(p.intake.Wake)
	defer alarm.Close()

	for ctx.Err() == nil {
		p.step(ctx, p.clock.Tick())
		alarm.Set(p.clock.UntilNextStep())
		select {
		case <-ctx.Done():
		case <-p.intake.Woken():
		case <-p.cfg.Board.Alerts():
			p.health.Alert()
		}
		// The agent runs on one thread. Yielding it lets the rest of a burst of
		// messages arrive, so that one step handles them all.
		runtime.Gosched()
	}
	p.stop(ctx, p.clock.Tick())
}

// step does all that is due. Each part books on t when it next has work.
func (p *Panel) step(ctx context.Context, t *schedule.Tick) {
	p.status.Stepped()
	changesBefore := p.changes()
	p.intake.Run(ctx, t)
	p.showStream(t)
	p.updateHint(t)
	p.paint(t)
	// The chips are looked after once the picture is out, so that it is not delayed.
	faultsKnown := p.lookAfterChips(t)
	p.report(t, changesBefore)
	p.intake.Answer(t, p.display.AllChipsUp())
	p.save(t)
	if faultsKnown {
		p.markReady()
	}
}

// paint shows the scene's picture, and brings back chips that have failed.
func (p *Panel) paint(t *schedule.Tick) {
	p.updateLimits(t)
	for range maxPaintTries {
		p.display.Reconnect(t.Now)
		picture := p.scene.Render(t)
		sent, changed := p.display.Show(picture)
		if changed {
			p.status.PictureChanged(t)
		}
		if !sent {
			return
		}
		p.status.Painted(p.display)
		if p.display.AllChipsUp() {
			return
		}
	}
}

// lookAfterChips polls and scans the chips when that is due, and publishes their
// faults. It returns false in the middle of a scan, when those are not known yet.
func (p *Panel) lookAfterChips(t *schedule.Tick) bool {
	polled := p.health.Poll(t, p.scene.AwaitsEngine())
	if polled {
		p.paint(t) // a chip may have been reset, or have ended a breath
	}
	scanned := p.health.Scan(t, p.scanInterval())
	if scanned {
		p.paint(t) // a scan leaves its chips dark
	}
	faults := p.health.EndStep(t)
	if faults == nil {
		return false
	}
	p.status.Faults(faults, p.display.Available())
	return true
}

// scanInterval returns the time between periodic scans, or 0 for none. There are
// none while the panel is off, if a scan would make it flash.
func (p *Panel) scanInterval() time.Duration {
	if p.display.Spec().ScanFlashes && !p.scene.On() {
		return 0
	}
	return p.tuning.ScanInterval
}

// report hands the panel's condition to the status, which publishes what is new.
// changesBefore is [Panel.changes] as of the start of the step.
func (p *Panel) report(t *schedule.Tick, changesBefore uint64) {
	p.state = p.scene.State()
	p.status.State(&p.state)
	p.status.Pages(p.scene.Pages())
	p.status.SetShowsPages(t, p.scene.ShowsPages(), p.changes() != changesBefore)
	p.status.Heat(t, p.display, p.cfg.Settings.Circuit, p.air)
	p.status.Preview(t, p.scene.Format(), p.scene.BaseLevels(), p.tuning.PreviewInterval, p.intake.GroupAt)
	for _, event := range p.scene.TakeEvents() {
		p.status.Event(event)
	}
}

// stop is the last step. Commands that have arrived are still carried out, saved
// and answered, though they may never be shown.
func (p *Panel) stop(ctx context.Context, t *schedule.Tick) {
	p.stopping = true
	p.intake.AbortRound()
	p.intake.Run(ctx, t)
	p.intake.Close()
	p.endHintsIfOnline(t)

	shown := p.cfg.Settings.Keep && p.display.AllChipsUp()
	if p.cfg.Settings.Keep {
		p.paint(t)
	} else if err := p.display.Halt(); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("cannot shut a chip down, so it may stay lit")
	}
	p.offerState(t)
	p.report(t, p.changes())

	// A result may still wait for the disk, for diskWait at most.
	for {
		waiting := p.intake.Answer(p.clock.Tick(), shown)
		if !waiting {
			break
		}
		time.Sleep(p.clock.UntilNextStep())
	}
	p.status.Close()
}

// Package panel runs one panel: the one goroutine that takes its commands from
// the intake to the scene, the scene's picture to the display, and the outcome to
// the status and the store. The exported methods only hand something over to that
// goroutine, or read a copy.
package panel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"ledagent/internal/board/layout"
	"ledagent/internal/board/thermal"
	"ledagent/internal/command"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/health"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/panel/status"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

// maxRepaints bounds how often one step tries again on a failing bus.
const maxRepaints = 3

// Outlet takes what a panel has to say. Its methods must not block, and may be
// called from any goroutine.
type Outlet interface {
	Publish(status topics.Status, payload []byte)
	// Describe is called at the start and whenever the settings change.
	Describe(info topics.PanelInfo, preview bool)
}

// Config is what a panel needs to run.
type Config struct {
	Settings settings.Panel
	Board    *buses.Board
	Store    *store.Store
	Outlet   Outlet
	Shared   *intake.Shared
	Log      zerolog.Logger
	// Opening is what the panel shows if it has no saved state.
	Opening []command.Source
	// Clock, if set, stands in for the system clock.
	Clock func() time.Time
	// NewAlarm makes what wakes the panel for its next step.
	NewAlarm func(ring func()) schedule.Alarm
}

// Panel is one panel.
type Panel struct {
	cfg     Config
	clock   schedule.Clock
	intake  *intake.Intake
	scene   *scene.Scene
	display *display.Display
	keeper  health.Keeper
	status  *status.Reporter

	tuning    settings.Tuning
	overrides map[string]string
	air       *thermal.Ambient
	// These three are for other goroutines too.
	stream  streamFrame
	reading atomic.Pointer[reading]
	layout  atomic.Pointer[layout.Layout]

	// offered and checks are the counts that the store has, the first as of the tick offeredAt.
	offered, checks uint64
	offeredAt       schedule.Tick
	// state is the room for the scene's, so that no step allocates it.
	state    topics.State
	ready    chan struct{}
	stopping bool
}

// New returns a panel with its saved state in force. It touches no chip.
func New(cfg Config) (p *Panel, err error) {
	s := cfg.Settings
	p = &Panel{
		cfg: cfg, clock: schedule.Clock{Wall: cfg.Clock}, tuning: s.Tuning, ready: make(chan struct{}),
		status: status.New(s.Name, cfg.Outlet.Publish, cfg.Log),
		air:    thermal.NewAmbient(s.Ambient.Celsius, s.Ambient.File != "" || s.Ambient.Topic != ""),
	}
	p.display, err = display.New(display.Config{
		Part: s.Part, Options: s.Tuning.Options, Layout: s.Layout, Circuit: s.Circuit,
		Links: cfg.Board.Links, Sync: s.Sync, Keep: s.Keep, Pins: cfg.Board,
	})
	if err != nil {
		return nil, err
	}
	p.keeper = health.Keeper{Display: p.display, Log: cfg.Log}
	p.scene = scene.New(scene.Panel{Name: s.Name, Chip: s.Part.Name, ColorOrder: s.Layout.Color, Engine: p.display})
	p.intake = intake.New(handler{p.scene, p}, cfg.Shared, p.status.Result)
	return p, p.restore(p.clock.Tick())
}

// Name returns the panel's name.
func (p *Panel) Name() string { return p.cfg.Settings.Name }

// Ready is closed once the panel has tried its chips and published its status.
func (p *Panel) Ready() <-chan struct{} { return p.ready }

// Deliver hands a command to the panel. It does not block.
func (p *Panel) Deliver(m intake.Message) {
	if len(m.Payload) > 0 || m.Page != "" && !m.Checked {
		p.status.Received()
	}
	p.intake.Deliver(m)
}

// BeginRound is [intake.Inbox.BeginRound].
func (p *Panel) BeginRound() { p.intake.BeginRound() }

// EndRound is [intake.Inbox.EndRound].
func (p *Panel) EndRound(round *intake.Round) { p.intake.EndRound(round) }

// Counts returns the panel's totals.
func (p *Panel) Counts() status.Counts { return p.status.Counts() }

// Hung reports whether the panel's goroutine has stopped making progress.
func (p *Panel) Hung() bool { return p.status.Hung() }

// Run drives the panel until ctx ends. It then saves its state and, unless told
// to keep the picture, shuts the chips down.
func (p *Panel) Run(ctx context.Context) {
	var watchers sync.WaitGroup
	defer watchers.Wait()
	watchers.Go(func() { p.cfg.Board.Watch(ctx) })
	if path := p.cfg.Settings.Ambient.File; path != "" {
		p.readAmbient(path)
		watchers.Go(func() { p.watchAmbient(ctx, path) })
	}
	alarm := p.cfg.NewAlarm(p.intake.Wake)
	defer alarm.Close()
	ready := sync.OnceFunc(func() { close(p.ready) })
	for ctx.Err() == nil {
		if p.step(ctx, p.clock.Tick()) {
			ready()
		}
		alarm.Set(p.clock.Sleep())
		select {
		case <-ctx.Done():
		case <-p.intake.Woken():
		case <-p.cfg.Board.Alerts():
			p.keeper.Alerted = true
		}
		runtime.Gosched() // on one thread, the rest of a burst comes in first
	}
	p.stop(ctx, p.clock.Tick())
}

// step does all that is due, and each part tells t when it next has work. It
// reports whether the faults are known.
func (p *Panel) step(ctx context.Context, t *schedule.Tick) bool {
	p.status.Stepped()
	before := p.changes()
	p.intake.Run(ctx, t)
	p.followStream(t)
	p.paint(t)
	// Upkeep comes after the picture, so that it adds nothing to a frame's delay.
	if p.keeper.Poll(t, p.scene.AwaitsEngine()) {
		p.paint(t)
	}
	if p.keeper.Scan(t, p.scanInterval()) {
		p.paint(t)
	}
	faults := p.keeper.Faults(t)
	if faults != nil {
		p.status.Faults(faults, p.display.Available())
	}
	p.report(t, before)
	p.intake.Answer(t, p.display.AllChipsUp())
	p.save(t)
	return faults != nil
}

// paint brings the chips up to date, and back if they have failed.
func (p *Panel) paint(t *schedule.Tick) {
	p.followLimits(t)
	for range maxRepaints {
		p.display.Reconnect(t.Now)
		sent, changed := p.display.Show(p.scene.Render(t))
		if changed {
			p.status.Moved(t)
		}
		if sent {
			p.status.Painted(p.display)
		}
		if !sent || p.display.AllChipsUp() {
			return
		}
	}
}

// scanInterval is 0 while the panel is off, if a scan would flash it.
func (p *Panel) scanInterval() time.Duration {
	if p.display.Spec().ScanFlashes && !p.scene.On() {
		return 0
	}
	return p.tuning.ScanInterval
}

// report is given the count of changes before the step.
func (p *Panel) report(t *schedule.Tick, before uint64) {
	p.state = p.scene.State()
	p.status.State(&p.state)
	p.status.Pages(p.scene.Pages())
	p.status.Turning(t, p.scene.Turning(), p.changes() != before)
	p.status.Heat(t, p.display, p.cfg.Settings.Circuit, p.air)
	p.status.Preview(t, p.scene.Format(), p.scene.Plain(), p.tuning.PreviewInterval, p.intake.GroupAt)
	for _, event := range p.scene.Events() {
		p.status.Event(event)
	}
}

func (p *Panel) stop(ctx context.Context, t *schedule.Tick) {
	// What has arrived is not lost, though it may never be shown.
	p.stopping = true
	p.intake.StopGathering()
	p.intake.Run(ctx, t)
	p.intake.Close()
	shown := p.display.AllChipsUp()
	if p.cfg.Settings.Keep {
		p.paint(t)
	} else if err := p.display.Halt(); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("cannot shut a chip down, so it may stay lit")
	}
	p.offer(t)
	p.report(t, p.changes())
	for p.intake.Answer(p.clock.Tick(), shown && p.cfg.Settings.Keep) {
		time.Sleep(p.clock.Sleep())
	}
	p.status.Close()
}

// Package panel runs one panel: it takes commands, decides what to show at each
// moment, and reports how the panel is.
//
// One goroutine, [Panel.Run], owns all of a panel's state. The other exported
// methods only hand something over to it, or read a copy.
package panel

import (
	"context"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"ledagent/internal/board"
	"ledagent/internal/display"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/internal/thermal"
	"ledagent/topics"
)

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
	Board    *board.Board
	Store    *store.Store
	Outlet   Outlet
	Turns    Turns
	Log      zerolog.Logger
}

// Panel is one panel.
type Panel struct {
	cfg     Config
	display *display.Display
	inbox   inbox
	view    view
	// refusals limits the error results under a flood.
	refusals *rate.Limiter
	ready    chan struct{}
	helpers  sync.WaitGroup

	clock     clock
	tuning    settings.Tuning
	overrides map[string]string
	ambient   *thermal.Ambient
	limits    display.Limits

	history history
	queue   queue
	answers []answer

	light   light
	content content
	breath  breathing
	notices notices
	screen  screen

	health   health
	heat     heat
	preview  preview
	reported reported
	saving   saving
}

// New returns a panel with its saved settings in force. It touches no chip.
func New(cfg Config) (*Panel, error) {
	s := cfg.Settings
	p := &Panel{
		cfg:      cfg,
		inbox:    inbox{wake: make(chan struct{}, 1)},
		refusals: newRefusalLimiter(),
		ready:    make(chan struct{}),
		tuning:   s.Tuning,
		ambient:  thermal.NewAmbient(s.Ambient.Celsius, s.Ambient.File != "" || s.Ambient.Topic != ""),
		history:  history{},
		queue:    queue{decoded: make(chan struct{}, 1)},
		light:    newLight(),
		heat:     newHeat(),
		saving:   newSaving(),
	}
	var err error
	p.display, err = display.New(display.Config{
		Part: s.Part, Options: s.Tuning.Options, Layout: s.Layout, Circuit: s.Circuit,
		Links: cfg.Board.Links, Sync: s.Sync, Keep: s.Keep, Pins: cfg.Board,
	})
	if err != nil {
		return nil, err
	}
	p.clock.now = time.Now()
	p.view.beat(p.clock.now)
	return p, p.restore()
}

// Ready is closed once the panel has tried its chips and published its status.
func (p *Panel) Ready() <-chan struct{} { return p.ready }

// Run drives the panel until ctx ends. It then saves its state and, unless told
// to keep the picture, shuts the chips down.
func (p *Panel) Run(ctx context.Context) {
	p.helpers.Go(func() { p.cfg.Board.Watch(ctx) })
	if path := p.cfg.Settings.Ambient.File; path != "" {
		p.readAmbient(path)
		p.helpers.Go(func() { p.watchAmbient(ctx, path) })
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	ready := sync.OnceFunc(func() { close(p.ready) })
	for ctx.Err() == nil {
		p.step(ctx)
		if !p.health.scanning {
			ready()
		}
		timer.Reset(time.Until(p.clock.wakeAt))
		select {
		case <-ctx.Done():
		case <-p.inbox.wake:
		case <-p.cfg.Board.Alerts():
			p.health.pollAt = time.Now()
		case <-timer.C:
		}
	}
	p.stop(ctx)
}

// step does all that is due. Each part tells the clock when it next has work.
func (p *Panel) step(ctx context.Context) {
	if setBack := p.clock.start(time.Now()); setBack {
		p.rewind()
	}
	p.view.beat(p.clock.now)

	p.receive(ctx)
	p.followLimits()
	p.expireContent()
	p.advanceNotices()
	p.advanceBreath()
	p.paint()

	// Upkeep comes after the picture, so that it adds nothing to a frame's delay.
	p.upkeep()
	p.scan()

	p.report()
	p.saveSettings()
	p.sendAnswers()
	p.save()
}

func (p *Panel) stop(ctx context.Context) {
	// What has arrived is not lost, though it may never be shown.
	p.clock.start(time.Now())
	p.receive(ctx)
	if p.cfg.Settings.Keep {
		p.paint()
	} else if err := p.display.Halt(); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("cannot shut a chip down, so it may stay lit")
	}
	p.abandonQueue()
	p.cfg.Store.SetPanel(p.Name(), p.snapshot())
	p.report()
	p.saveSettings()
	p.sendAnswers()
	p.helpers.Wait()
}

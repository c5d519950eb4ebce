package panel

import (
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
	"ledagent/internal/panel/retained"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/panel/status"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

// Outlet takes what a panel publishes. Its methods must not block, and may be
// called from any goroutine.
type Outlet interface {
	// Publish sends a payload on one of the panel's status topics.
	Publish(status topics.Status, payload []byte)
	// Describe says what kind of panel this is, and whether it publishes previews.
	// It is called at the start and whenever the settings change.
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

// Panel is one matrix of LEDs, on one or more chips.
type Panel struct {
	cfg     Config
	clock   schedule.Clock
	intake  *intake.Intake
	scene   *scene.Scene
	display *display.Display
	health  *health.Keeper
	status  *status.Reporter

	// overrides holds the settings that were changed over MQTT, and tuning is the
	// local settings with those applied.
	overrides map[string]string
	tuning    settings.Tuning
	air       *thermal.Ambient
	// offered describes the state that the store was last given.
	offered offer
	// state is reused, so that a step allocates nothing.
	state topics.State
	// stopping is set during the last step.
	stopping bool

	// Other goroutines use the fields below, too.
	stream streamFrame
	hint   setupHint
	// newReading is an air temperature that no step has taken yet.
	newReading atomic.Pointer[reading]
	// layout is the wiring in the orientation that is in force.
	layout atomic.Pointer[layout.Layout]
	// ready is closed by the first call of markReady.
	ready     chan struct{}
	markReady func()
}

// New returns a panel with its saved state in force. It touches no chip.
func New(cfg Config) (*Panel, error) {
	s := cfg.Settings
	d, err := display.New(display.Config{
		Part:    s.Part,
		Options: s.Tuning.Options,
		Layout:  s.Layout,
		Circuit: s.Circuit,
		Links:   cfg.Board.Links,
		Sync:    s.Sync,
		Keep:    s.Keep,
		Pins:    cfg.Board,
	})
	if err != nil {
		return nil, err
	}
	hasSensor := s.Ambient.File != "" || s.Ambient.Topic != ""
	p := &Panel{
		cfg:     cfg,
		clock:   schedule.Clock{Wall: cfg.Clock},
		scene:   scene.New(scene.Panel{Name: s.Name, Chip: s.Part.Name, ColorOrder: s.Layout.Color, Engine: d}),
		display: d,
		health:  health.New(d, cfg.Log),
		status:  status.New(s.Name, cfg.Outlet.Publish, cfg.Log),
		tuning:  s.Tuning,
		air:     thermal.NewAmbient(s.Ambient.Celsius, hasSensor),
		ready:   make(chan struct{}),
	}
	p.markReady = sync.OnceFunc(func() { close(p.ready) })
	p.intake = intake.New(handler{Scene: p.scene, panel: p}, cfg.Shared, p.status.Result)
	if err := p.restore(p.clock.Tick()); err != nil {
		return nil, err
	}
	return p, nil
}

// Name returns the panel's name.
func (p *Panel) Name() string { return p.cfg.Settings.Name }

// Ready is closed once the panel has tried its chips and published its status.
func (p *Panel) Ready() <-chan struct{} { return p.ready }

// Deliver hands a command to the panel. It does not block.
func (p *Panel) Deliver(m intake.Message) {
	// An empty payload is no command, except on a page's topic, where it deletes the page.
	deletesPage := m.Page != "" && !m.Probed
	if len(m.Payload) > 0 || deletesPage {
		p.status.Received()
	}
	p.intake.Deliver(m)
}

// BeginRound is [intake.Inbox.BeginRound].
func (p *Panel) BeginRound() { p.intake.BeginRound() }

// EndRound is [intake.Inbox.EndRound].
func (p *Panel) EndRound(round retained.Round) { p.intake.EndRound(round) }

// AbortRound is [intake.Inbox.AbortRound].
func (p *Panel) AbortRound() { p.intake.AbortRound() }

// SavedStamp is [intake.Intake.SavedStamp].
func (p *Panel) SavedStamp() retained.Stamp { return p.intake.SavedStamp() }

// Counts returns the panel's totals.
func (p *Panel) Counts() status.Counts { return p.status.Counts() }

// Hung reports whether the panel's goroutine has stopped making progress.
func (p *Panel) Hung() bool { return p.status.Hung() }

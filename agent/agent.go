package agent

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"ledagent/internal/panel"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/retained"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/internal/picture/font"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

const (
	// readyWait is how long a slow panel may keep the others off the broker.
	readyWait = 2 * time.Second
	// stopWait is how long a hung panel may keep the agent from stopping.
	stopWait = 5 * time.Second
)

// Agent is a set of panels and their connection to a broker.
type Agent struct {
	cfg    Config
	log    zerolog.Logger
	id     string
	base   topics.Base
	store  *store.Store
	panels []*panel.Panel

	outbox    *outbox
	router    *router
	announcer *announcer
	tracker   *tracker
	connected atomic.Bool
	// strayAnswers and strayLogs limit the results and the log lines for commands
	// to panels that do not exist.
	strayAnswers, strayLogs *rate.Limiter
	// finalProbeWait is how long a stopping agent may take to learn whether the last commands were retained.
	finalProbeWait time.Duration
}

// New prepares an agent and its panels, with their saved state. Its error
// names the settings to blame, or the fields that cfg lacks.
func New(cfg Config) (*Agent, error) {
	if err := cfg.checkComplete(); err != nil {
		return nil, err
	}
	if cfg.NewAlarm == nil {
		cfg.NewAlarm = schedule.RuntimeAlarm
	}
	s := cfg.Settings
	host, _ := os.Hostname() // SafeID has a fallback for an empty name.

	a := &Agent{cfg: cfg, log: cfg.Log, id: s.ID, outbox: newOutbox(), finalProbeWait: time.Second}
	if a.id == "" {
		a.id = a.loadOrSaveID(topics.SafeID(host))
	}
	a.base = topics.Agent(s.TopicPrefix, a.id)
	a.store = store.Open(s.StateDir, a.id, a.log)
	a.router = newRouter(s.TopicPrefix, a.id)
	a.strayAnswers = rate.NewLimiter(strayAnswerRate, strayAnswerBurst)
	a.strayLogs = rate.NewLimiter(rate.Every(strayLogInterval), strayLogBurst)
	a.announcer = newAnnouncer(s, a.id, cfg.Version, a.store.DiscoveryPrefix(), a.outbox)

	icons, warnings := picture.LoadIcons(s.IconDir)
	for _, warning := range warnings {
		a.log.Warn().Msg("LEDAGENT_ICON_DIR: " + warning)
	}
	font.Faces() // Load the fonts now, so that the first text is as quick as any.

	shared := intake.NewShared(icons)
	defer shared.ForgetSavedPayloads()
	info := topics.AgentInfo{Version: cfg.Version, Host: host, DiscoveryPrefix: s.DiscoveryPrefix}
	var errs []error
	for _, p := range s.Panels {
		if err := a.addPanel(p, shared); err != nil {
			errs = append(errs, err)
		}
		info.Panels = append(info.Panels, p.Name)
	}
	a.tracker = newTracker(a.router, a.newSession(), info, a.log)
	return a, errors.Join(errs...)
}

// newSession returns a session that goes on from the panels' saved state.
func (a *Agent) newSession() *retained.Session {
	stamp := retained.NoStamp
	for _, p := range a.panels {
		stamp = max(stamp, p.SavedStamp())
	}
	return retained.NewSession(stamp, len(a.cfg.Settings.Broker.URLs) > 1)
}

// loadOrSaveID returns the id in the state folder, and at the first start saves
// fresh there. So the agent keeps its topics and devices when its host is renamed.
func (a *Agent) loadOrSaveID(fresh string) string {
	id, err := store.SavedID(a.cfg.Settings.StateDir, fresh)
	if err == nil {
		err = topics.ValidName(id)
	}
	if err != nil {
		a.log.Warn().Err(err).Str("id", fresh).
			Msg("the agent's id is not saved and will follow the host name; set LEDAGENT_ID or LEDAGENT_STATE_DIR")
		return fresh
	}
	return id
}

func (a *Agent) addPanel(s settings.Panel, shared *intake.Shared) error {
	board, err := a.cfg.Buses.Open(s)
	if err != nil {
		return err
	}
	p, err := panel.New(panel.Config{
		Settings: s,
		Board:    board,
		Store:    a.store,
		Shared:   shared,
		Opening:  a.cfg.Openings[s.Name],
		NewAlarm: a.cfg.NewAlarm,
		Outlet:   outlet{agent: a, name: s.Name, base: a.panelBase(s.Name)},
		Log:      a.log.With().Str("panel", s.Name).Logger(),
	})
	if err != nil {
		return fmt.Errorf("panel %s: %w", s.Name, err)
	}
	a.panels = append(a.panels, p)
	a.router.add(p, s.Ambient.Topic)
	return nil
}

// panelBase returns the root of the topics of the agent's panel with that name.
func (a *Agent) panelBase(name string) topics.Base {
	return topics.Panel(a.cfg.Settings.TopicPrefix, a.id, name)
}

// ID returns the agent's name in its topics.
func (a *Agent) ID() string { return a.id }

// Panels returns the panels in the order of the settings.
func (a *Agent) Panels() []*panel.Panel { return a.panels }

// Connected reports whether the agent is online on a broker.
func (a *Agent) Connected() bool { return a.connected.Load() }

// StateError returns why the panels' state cannot be saved, or nil. The agent runs
// on meanwhile, and tries again every few seconds.
func (a *Agent) StateError() error { return a.store.Err() }

// Run drives the panels until ctx ends, with or without a broker. It then shuts
// them down, saves their state and goes offline. Call it once.
func (a *Agent) Run(ctx context.Context) {
	// The panels and the connection get contexts of their own, because they must
	// stop in order: the connection carries the panels' last results.
	panelCtx, stopPanels := context.WithCancel(context.WithoutCancel(ctx))
	var panels sync.WaitGroup
	for _, p := range a.panels {
		panels.Go(func() { p.Run(panelCtx) })
	}
	connectionCtx, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	var connection sync.WaitGroup
	connection.Go(func() {
		a.awaitPanelsReady(ctx)
		a.stayConnected(connectionCtx)
	})

	<-ctx.Done()

	if a.Connected() {
		a.tracker.probeBeforeExit(a.finalProbeWait)
	}
	stopPanels()
	a.awaitPanelsStopped(&panels)
	if err := a.cfg.Buses.LowerSDB(); err != nil {
		a.log.Warn().Err(err).Msg("cannot lower SDB")
	}
	a.store.Close()
	disconnect()
	connection.Wait()
}

// awaitPanelsReady waits until each panel has tried its chips, so that the first
// status to be published is true. It gives up after readyWait.
func (a *Agent) awaitPanelsReady(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, readyWait)
	defer cancel()
	for _, p := range a.panels {
		select {
		case <-p.Ready():
		case <-ctx.Done():
		}
	}
}

// awaitPanelsStopped waits for the panels' goroutines. It gives up after stopWait.
func (a *Agent) awaitPanelsStopped(panels *sync.WaitGroup) {
	stopped := make(chan struct{})
	go func() {
		panels.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(stopWait):
		a.log.Error().Msg("a panel is stuck on its bus, so its chips are not shut down")
	}
}

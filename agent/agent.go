// Package agent joins panels to an MQTT broker: it routes commands to them,
// publishes their status and announces them to Home Assistant.
//
// It is the heart of the ledagent program, which is the way to use it. Go
// clients of a running agent want package topics.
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

	"ledagent/internal/command"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel"
	"ledagent/internal/panel/intake"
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

// Config is what an agent needs to run.
type Config struct {
	Settings settings.Agent
	// Buses opens the panels' hardware.
	Buses   *buses.Buses
	Version string
	Log     zerolog.Logger
	// Openings has, by name, what panels with no saved state show in place of a plain light.
	Openings map[string][]command.Source
	// NewAlarm, if set, times the panels in place of Go's own timers.
	NewAlarm func(ring func()) schedule.Alarm
}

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
	retained  *retainedCheck
	connected atomic.Bool
	// remembered is set once the broker has shown that it still has what the agent retained.
	remembered atomic.Bool
	// lastCheckWait is how long it may take to learn whether the last commands were retained.
	lastCheckWait time.Duration
}

// New prepares an agent and its panels, with their saved state. Its error
// names the settings to blame.
func New(cfg Config) (*Agent, error) {
	if cfg.NewAlarm == nil {
		cfg.NewAlarm = schedule.RuntimeAlarm
	}
	s := cfg.Settings
	host, _ := os.Hostname() // without one there is a fallback
	a := &Agent{cfg: cfg, log: cfg.Log, id: s.ID, outbox: newOutbox(), lastCheckWait: time.Second}
	if a.id == "" {
		a.id = a.savedID(topics.SafeID(host))
	}
	a.base = topics.Agent(s.TopicPrefix, a.id)
	a.store = store.Open(s.StateDir, a.id, a.log)
	a.router = newRouter(s.TopicPrefix, a.id)
	a.retained = newRetainedCheck(a.router)
	a.announcer = newAnnouncer(s, a.id, cfg.Version, a.store.DiscoveryPrefix(), a.outbox)

	info := topics.AgentInfo{Version: cfg.Version, Host: host, DiscoveryPrefix: s.DiscoveryPrefix}
	icons, warnings := picture.LoadIcons(s.IconDir)
	for _, warning := range warnings {
		a.log.Warn().Msg("LEDAGENT_ICON_DIR: " + warning)
	}
	font.Faces() // they load now, so that the first text is as quick as any
	shared := intake.NewShared(icons)
	var errs []error
	for _, p := range s.Panels {
		errs = append(errs, a.addPanel(p, shared))
		info.Panels = append(info.Panels, p.Name)
	}
	a.outbox.retainJSON(a.base.Status(topics.StatusInfo), info)
	return a, errors.Join(errs...)
}

// savedID keeps the agent's topics and devices when its host is renamed.
func (a *Agent) savedID(fresh string) string {
	id, err := store.SavedID(a.cfg.Settings.StateDir, fresh)
	if err == nil {
		if err = topics.ValidName(id); err != nil {
			id = fresh
		}
	}
	if err != nil {
		a.log.Warn().Err(err).Str("id", id).
			Msg("the agent's id is not saved and will follow the host name; set LEDAGENT_ID or LEDAGENT_STATE_DIR")
	}
	return id
}

func (a *Agent) addPanel(s settings.Panel, shared *intake.Shared) error {
	b, err := a.cfg.Buses.Open(s)
	if err != nil {
		return err
	}
	p, err := panel.New(panel.Config{
		Settings: s, Board: b, Store: a.store, Shared: shared, Opening: a.cfg.Openings[s.Name], NewAlarm: a.cfg.NewAlarm,
		Outlet: outlet{a, s.Name, topics.Panel(a.cfg.Settings.TopicPrefix, a.id, s.Name)},
		Log:    a.log.With().Str("panel", s.Name).Logger(),
	})
	if err != nil {
		return fmt.Errorf("panel %s: %w", s.Name, err)
	}
	a.panels = append(a.panels, p)
	a.router.add(p, s.Ambient.Topic)
	return nil
}

// ID returns the agent's name in its topics.
func (a *Agent) ID() string { return a.id }

// Panels returns the panels in the order of the settings.
func (a *Agent) Panels() []*panel.Panel { return a.panels }

// Connected reports whether the agent is online on a broker.
func (a *Agent) Connected() bool { return a.connected.Load() }

// Run drives the panels until ctx ends, with or without a broker.
func (a *Agent) Run(ctx context.Context) {
	var panels sync.WaitGroup
	panelCtx, stopPanels := context.WithCancel(context.WithoutCancel(ctx))
	for _, p := range a.panels {
		panels.Go(func() { p.Run(panelCtx) })
	}
	// The connection outlasts the panels, to carry their last results.
	linkCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	var link sync.WaitGroup
	link.Go(func() {
		a.awaitPanels(ctx)
		a.stayConnected(linkCtx)
	})

	if <-ctx.Done(); a.Connected() {
		a.retained.finish(a.lastCheckWait)
	}
	stopPanels()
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
	if err := a.cfg.Buses.Disable(); err != nil {
		a.log.Warn().Err(err).Msg("cannot lower SDB")
	}
	a.store.Close()
	hangUp()
	link.Wait()
}

// awaitPanels makes the first status that is published a true one.
func (a *Agent) awaitPanels(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, readyWait)
	defer cancel()
	for _, p := range a.panels {
		select {
		case <-p.Ready():
		case <-ctx.Done():
		}
	}
}

// outlet takes one panel's status to the broker.
type outlet struct {
	agent *Agent
	name  string
	base  topics.Base
}

func (o outlet) Publish(status topics.Status, payload []byte) {
	if status.Retained() {
		o.agent.outbox.retain(o.base.Status(status), payload)
	} else {
		o.agent.outbox.send(o.base.Status(status), payload)
	}
}

func (o outlet) Describe(info topics.PanelInfo, preview bool) {
	o.agent.router.setGroups(o.name, info.Groups)
	o.agent.announcer.describe(o.name, info, preview)
	o.agent.outbox.signal()
}

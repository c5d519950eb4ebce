package main

import (
	"context"
	"slices"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/rs/zerolog"
)

// supervised is what systemd hears of a panel.
type supervised interface {
	Name() string
	Ready() <-chan struct{}
	Hung() bool
}

// notifySystemd reports on the panels until ctx ends. The broker has no part in
// it, since a restart would not bring that back. Outside systemd it does nothing.
func notifySystemd[P supervised](ctx context.Context, panels []P, log zerolog.Logger) {
	notify := func(state string) {
		if _, err := daemon.SdNotify(false, state); err != nil {
			log.Warn().Err(err).Str("state", state).Msg("cannot notify systemd")
		}
	}
	defer notify(daemon.SdNotifyStopping)
	for _, p := range panels {
		select {
		case <-p.Ready():
		case <-ctx.Done():
			return
		}
	}
	notify(daemon.SdNotifyReady)

	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		log.Warn().Err(err).Msg("cannot feed systemd's watchdog")
	}
	ticks := time.Tick(limit / 3) // nil without a watchdog
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		if i := slices.IndexFunc(panels, P.Hung); i >= 0 {
			log.Error().Str("panel", panels[i].Name()).Msg("the panel is hung; leaving systemd's watchdog to restart the agent")
		} else {
			notify(daemon.SdNotifyWatchdog)
		}
	}
}

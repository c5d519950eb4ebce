package main

import (
	"context"
	"slices"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/rs/zerolog"
)

// feedsPerWatchdogLimit leaves room for one notification to be late or lost.
const feedsPerWatchdogLimit = 3

// supervised is what notifySystemd needs of a panel.
type supervised interface {
	Name() string
	Ready() <-chan struct{}
	Hung() bool
}

// notifySystemd tells systemd that the agent is ready once every panel is, and
// then feeds its watchdog for as long as no panel hangs. It returns when ctx
// ends. The broker's state does not count, since restarting the agent would not
// bring a broker back. Outside systemd the notifications go nowhere.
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
	// Without a watchdog the limit is 0, for which Tick returns nil: it never ticks.
	ticks := time.Tick(limit / feedsPerWatchdogLimit)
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

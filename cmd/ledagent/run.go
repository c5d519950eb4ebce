package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
	"ledagent/internal/sys/procs"
	"ledagent/internal/web"
)

// lifelike is set when the benchmarks build the program; see [buses.Buses].
var lifelike string

func runAgent(ctx context.Context) error {
	s, warnings, err := loadSettings()
	if err != nil {
		return err
	}
	log := newLogger(s)
	for _, w := range warnings {
		log.Warn().Msg(w)
	}
	var site net.Listener
	if s.HTTPAddr != "" {
		if site, err = net.Listen("tcp", s.HTTPAddr); err != nil {
			// No usageError: the address may come up later, so systemd should try again.
			return fmt.Errorf("LEDAGENT_HTTP_ADDR: %w", err)
		}
		log.Info().Str("page", "http://"+site.Addr().String()).Msg("serving the page")
	}
	stopBroker, err := embedBroker(&s.Broker, embedded.DefaultPort, log)
	if err != nil {
		return err
	}
	defer stopBroker()
	return serve(ctx, s, log, site, nil)
}

// embedBroker starts the embedded broker if the settings ask for it, and points them at it.
func embedBroker(s *settings.Broker, port int, log zerolog.Logger) (stop func(), err error) {
	if !s.Embedded {
		return func() {}, nil
	}
	b, err := embedded.Start(port)
	if err != nil {
		return nil, err
	}
	s.URLs = []*url.URL{b.URL}
	return func() {
		if err := b.Close(); err != nil {
			log.Warn().Err(err).Msg("cannot clean up after the embedded broker")
		}
	}, nil
}

// economize suits Go's runtime to a small board, where the user has not set it.
func economize() {
	procs.UseOne()
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // there is little garbage, so collecting it sooner costs little
	}
}

// serve runs an agent, and its site if there is a listener, until ctx ends.
func serve(ctx context.Context, s settings.Agent, log zerolog.Logger, site net.Listener, demo *demo) error {
	economize()
	config := agent.Config{Settings: s, Buses: buses.NewBuses(nil), Version: buildVersion(), Log: log, NewAlarm: schedule.KernelAlarm}
	config.Buses.Lifelike = lifelike != ""
	if demo != nil {
		config.Openings = demo.openings
	}
	a, err := agent.New(config)
	if err != nil {
		return usageError{err}
	}
	log.Info().Str("version", buildVersion()).Str("id", a.ID()).Int("panels", len(s.Panels)).Msg("starting")
	streams, stopStreams, err := listenForStreams(s, a, log)
	if err != nil {
		return err
	}
	defer stopStreams()
	if site != nil {
		config := web.Config{Agent: a, Streams: streams, Version: buildVersion(), TopicPrefix: s.TopicPrefix}
		if demo != nil {
			config.Demo = demo.controls()
			go demo.welcome(ctx, a)
		}
		server := &http.Server{Handler: web.Handler(config), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute}
		defer server.Close()
		go func() {
			if err := server.Serve(site); !errors.Is(err, http.ErrServerClosed) {
				log.Error().Err(err).Msg("the page has stopped")
			}
		}()
	}
	var notifier sync.WaitGroup
	notifier.Go(func() { notifySystemd(ctx, a.Panels(), log) })
	a.Run(ctx)
	notifier.Wait()
	return nil
}

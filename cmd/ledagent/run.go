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

const (
	// gcPercent is half of Go's default. The agent makes little garbage, so
	// collecting it sooner saves memory and costs little time.
	gcPercent = 50

	// These keep idle clients of the page from holding connections for ever.
	pageHeaderTimeout = 10 * time.Second
	pageIdleTimeout   = time.Minute
)

// lifelike is set by the linker when the benchmarks build the program. It makes
// emulated buses as slow as real ones; see [buses.Host].
var lifelike string

// runAgent runs the agent with the settings in the environment, until ctx ends.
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
		site, err = net.Listen("tcp", s.HTTPAddr)
		if err != nil {
			// This is not a usageError: the address may come up later, so systemd should try again.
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

// tuneRuntime suits Go's runtime to a small board, unless the user has set
// GOMAXPROCS or GOGC.
func tuneRuntime() {
	procs.UseOne()
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}

// serve runs an agent until ctx ends, and serves its page on site unless that
// is nil. demo is nil outside the demo.
func serve(ctx context.Context, s settings.Agent, log zerolog.Logger, site net.Listener, demo *demo) error {
	tuneRuntime()
	config := agent.Config{Settings: s, Buses: buses.NewHost(nil), Version: buildVersion(), Log: log, NewAlarm: schedule.KernelAlarm}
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
		page := web.Config{Agent: a, Streams: streams, Version: buildVersion(), TopicPrefix: s.TopicPrefix}
		if demo != nil {
			page.Demo = demo.controls()
			go demo.welcome(ctx, a)
		}
		server := startPage(site, page, log)
		defer server.Close()
	}
	var notifier sync.WaitGroup
	notifier.Go(func() { notifySystemd(ctx, a.Panels(), log) })
	a.Run(ctx)
	notifier.Wait()
	return nil
}

// startPage serves the page, /metrics and /healthz until the server is closed.
func startPage(site net.Listener, config web.Config, log zerolog.Logger) *http.Server {
	server := &http.Server{Handler: web.Handler(config), ReadHeaderTimeout: pageHeaderTimeout, IdleTimeout: pageIdleTimeout}
	go func() {
		err := server.Serve(site)
		if !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("the page has stopped")
		}
	}()
	return server
}

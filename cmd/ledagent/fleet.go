package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net/url"
	"os"
	"time"

	"github.com/mattn/go-isatty"

	"ledagent/internal/fleet"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/settings"
)

const (
	// clearScreen moves a terminal's cursor to the top left, and erases the screen.
	clearScreen = "\x1b[H\x1b[2J"
	// watchRetry is the wait before a watch connects again.
	watchRetry = 2 * time.Second
)

// fleetClient returns a client for the broker in the agent's settings. It does
// not check the panels' settings, which may be meant for another machine.
func fleetClient() (fleet.Client, settings.Agent, error) {
	raw, unknown := settings.FromEnv()
	raw.Panels = nil
	s, warnings, err := raw.Check()
	printWarnings(append(unknown, warnings...))
	if err != nil {
		return fleet.Client{}, s, usageError{err}
	}
	if s.Broker.Embedded {
		s.Broker.URLs = []*url.URL{{Scheme: "tcp", Host: fmt.Sprint("127.0.0.1:", embedded.DefaultPort)}}
	}
	return fleet.Client{Broker: s.Broker, TopicPrefix: s.TopicPrefix}, s, nil
}

func declareFleet(flags *flag.FlagSet) action {
	asJSON := flags.Bool("json", false, "print the agents as one line of JSON")
	watch := flags.Bool("watch", false, "print again whenever something changes")
	return func(ctx context.Context, _ invocation) error {
		client, _, err := fleetClient()
		if err != nil {
			return err
		}
		show := func(agents []fleet.Agent) error {
			if *asJSON {
				return json.NewEncoder(os.Stdout).Encode(agents)
			}
			if *watch && isatty.IsTerminal(os.Stdout.Fd()) {
				fmt.Print(clearScreen)
			}
			return fleet.WriteTable(os.Stdout, agents)
		}
		if *watch {
			return watchFleet(ctx, client, show)
		}
		agents, err := client.List(ctx)
		if err != nil {
			return err
		}
		return show(agents)
	}
}

// watchFleet shows the fleet whenever it changes, until ctx ends. Once it has
// shown it, it outlasts a restart of the broker. Before that, an error is more
// likely a wrong setting, and ends it.
func watchFleet(ctx context.Context, client fleet.Client, show func([]fleet.Agent) error) error {
	shown := false  // whether the last attempt to show the fleet succeeded
	lastError := "" // so that an error that repeats is printed only once
	for {
		err := client.Watch(ctx, func(agents []fleet.Agent) error {
			err := show(agents)
			shown = err == nil
			lastError = ""
			return err
		})
		switch {
		case errors.Is(err, context.Canceled):
			return nil
		case !shown:
			return err
		case err.Error() != lastError:
			lastError = err.Error()
			fmt.Fprintf(os.Stderr, "%s; still trying\n", lastError)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(watchRetry):
		}
	}
}

// Ledagent drives IS31FL37xx LED matrix panels from MQTT.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/rs/zerolog"

	"ledagent/internal/settings"
)

// subcommand is one thing that the program does. Its setup declares its flags
// and returns what runs once they are parsed.
type subcommand struct {
	name, arguments, summary string
	setup                    func(*flag.FlagSet) action
}

type action func(ctx context.Context, args []string) error

func subcommands() []subcommand {
	return []subcommand{
		{"run", "", "run the agent; this is the default", plain(runAgent)},
		{"demo", "", "try it all with no settings, broker or hardware", setupDemo},
		{"check", "", "check the settings, and describe each panel", plain(check)},
		{"detect", "", "list the buses and the chips on them, and suggest settings", plain(detectChips)},
		{"send", "TARGET COMMAND PAYLOAD", "send a command to agent/panel or group/name; @FILE sends a file", setupSend},
		{"fleet", "", "list every agent and panel on the broker", setupFleet},
		{"forget", "AGENT", "delete a retired agent's retained topics and Home Assistant devices", setupForget},
		{"health", "", "ask the agent on this host whether it is well", plain(health)},
		{"version", "", "print the version", plain(printVersion)},
	}
}

// plain sets up a subcommand that has no flags or arguments.
func plain(run func(context.Context) error) func(*flag.FlagSet) action {
	return func(*flag.FlagSet) action {
		return func(ctx context.Context, _ []string) error { return run(ctx) }
	}
}

// usageError is a mistake in the command line or the settings.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the program at once
	err := dispatch(ctx, os.Args[1:])
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	complain(zerolog.ErrorLevel, err.Error())
	if errors.As(err, new(usageError)) {
		os.Exit(2)
	}
	os.Exit(1)
}

func dispatch(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("ledagent", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	envFile := flags.String("env-file", "", "read settings from `FILE`; the environment wins")
	versionOnly := flags.Bool("version", false, "print the version")
	if err := flags.Parse(args); err != nil {
		return flagError(err, flags, nil)
	}
	name, args := "run", flags.Args()
	if len(args) > 0 {
		name, args = args[0], args[1:]
	}
	if name == "help" {
		return flagError(flag.ErrHelp, flags, nil)
	}
	all := subcommands()
	i := slices.IndexFunc(all, func(c subcommand) bool { return c.name == name })
	if i < 0 {
		return usageError{fmt.Errorf("there is no command %q; see ledagent --help", name)}
	}
	run := all[i].setup(flags)
	args, err := parseAnywhere(flags, args)
	switch {
	case err != nil:
		return flagError(err, flags, &all[i])
	case *versionOnly:
		return printVersion(ctx)
	case len(args) != len(strings.Fields(all[i].arguments)):
		return usageError{fmt.Errorf("usage: ledagent %s [flags] %s", name, all[i].arguments)}
	}
	if *envFile != "" {
		if err := settings.LoadEnvFile(*envFile); err != nil {
			return usageError{err}
		}
	}
	return run(ctx, args)
}

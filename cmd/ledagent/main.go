// Ledagent drives IS31FL37xx LED matrix panels from MQTT.
//
// This package only reads the command line, joins the other packages together
// and prints. main.go lists the subcommands, and each has a file of its name.
// flags.go parses the command line and prints the help, settings.go loads the
// settings, and log.go sets up the log. describe.go prints for check, and
// stream.go and systemd.go are parts of run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/rs/zerolog"
)

// The exit statuses. The systemd unit does not restart the agent after
// exitUsage, since it would only fail in the same way again.
const (
	exitFailure = 1
	exitUsage   = 2
)

// usageError is a mistake in the command line or the settings. It makes the
// program exit with exitUsage.
type usageError struct{ error }

// subcommand is one thing that the program does.
type subcommand struct {
	name string
	// arguments has a word for each argument that the subcommand requires.
	arguments string
	summary   string
	// details follows the summary in the subcommand's own help.
	details string
	// settingsFile says what is done with a settings file before the subcommand runs.
	settingsFile settingsFileUse
	// declare adds the subcommand's flags to the set, and returns what to run
	// once they are parsed.
	declare func(*flag.FlagSet) action
}

// action runs a subcommand.
type action func(context.Context, invocation) error

// invocation is what a subcommand gets from the command line, besides its own flags.
type invocation struct {
	args []string
	// settingsFile is the file that --env-file names, or the service's if that
	// was loaded in its place. It is empty if there is neither.
	settingsFile string
}

// subcommands is in the order of the help.
var subcommands = []subcommand{
	{
		name:    "run",
		summary: "run the agent; this is the default",
		declare: withoutFlags(runAgent),
	},
	{
		name:    "demo",
		summary: "try it all with no settings, broker or hardware",
		declare: declareDemo,
	},
	{
		name:         "setup",
		summary:      "find the board, ask for the broker, save the settings and start the service",
		details:      setupDetails,
		settingsFile: loadNone,
		declare:      declareSetup,
	},
	{
		name:         "check",
		summary:      "check the settings, and describe the agent and each panel",
		settingsFile: loadGivenOrInstalled,
		declare:      func(*flag.FlagSet) action { return check },
	},
	{
		name:    "detect",
		summary: "list the buses and the chips on them, and suggest settings",
		declare: withoutFlags(detectChips),
	},
	{
		name:         "send",
		arguments:    "TARGET COMMAND PAYLOAD",
		summary:      "send a command to agent/panel or group/name; @FILE sends a file",
		details:      sendDetails(),
		settingsFile: loadGivenOrInstalled,
		declare:      declareSend,
	},
	{
		name:         "fleet",
		summary:      "list every agent and panel on the broker",
		settingsFile: loadGivenOrInstalled,
		declare:      declareFleet,
	},
	{
		name:         "forget",
		arguments:    "AGENT",
		summary:      "delete a retired agent's retained topics and Home Assistant devices",
		settingsFile: loadGivenOrInstalled,
		declare:      declareForget,
	},
	{
		name:         "health",
		summary:      "ask the agent on this host whether it is well",
		settingsFile: loadGivenOrInstalled,
		declare:      withoutFlags(health),
	},
	{
		name:    "version",
		summary: "print the version",
		declare: withoutFlags(printVersion),
	},
}

// withoutFlags declares a subcommand that has no flags or arguments of its own.
func withoutFlags(run func(context.Context) error) func(*flag.FlagSet) action {
	return func(*flag.FlagSet) action {
		return func(ctx context.Context, _ invocation) error { return run(ctx) }
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends the program at once
	err := dispatch(ctx, os.Args[1:])
	if err == nil {
		return
	}
	printToStderr(zerolog.ErrorLevel, err.Error())
	if _, isUsage := errors.AsType[usageError](err); isUsage {
		os.Exit(exitUsage)
	}
	os.Exit(exitFailure)
}

// dispatch parses the command line, and runs the subcommand that it names.
func dispatch(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("ledagent", flag.ContinueOnError)
	flags.SetOutput(io.Discard) // main prints the error, and printHelp the help
	envFile := flags.String("env-file", "", "read settings from `FILE`; the environment wins")
	versionOnly := flags.Bool("version", false, "print the version")

	// Before the subcommand's name, only the two flags above are known.
	err := flags.Parse(args)
	if errors.Is(err, flag.ErrHelp) || flags.Arg(0) == "help" {
		printHelp(flags)
		return nil
	}
	if err != nil {
		return flagError(err)
	}
	command, rest, err := findSubcommand(flags.Args())
	if err != nil {
		return err
	}

	run := command.declare(flags)
	arguments, err := parseInterleaved(flags, rest)
	switch {
	case errors.Is(err, flag.ErrHelp):
		command.printHelp(flags)
		return nil
	case err != nil:
		return flagError(err)
	case *versionOnly:
		return printVersion(ctx)
	case len(arguments) != len(strings.Fields(command.arguments)):
		return usageError{fmt.Errorf("usage: %s", command.usage())}
	}
	settingsFile, err := loadSettingsFile(command.settingsFile, *envFile)
	if err != nil {
		return usageError{err}
	}
	return run(ctx, invocation{args: arguments, settingsFile: settingsFile})
}

// findSubcommand returns the subcommand that args start with, and the args that
// follow its name. With no args, it is run.
func findSubcommand(args []string) (subcommand, []string, error) {
	if len(args) == 0 {
		args = []string{"run"}
	}
	for _, command := range subcommands {
		if command.name == args[0] {
			return command, args[1:], nil
		}
	}
	return subcommand{}, nil, usageError{fmt.Errorf("there is no command %q; see ledagent --help", args[0])}
}

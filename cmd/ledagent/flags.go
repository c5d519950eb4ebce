package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
)

// parseAnywhere takes flags before, between and after the arguments. Only a
// name that is declared is a flag, so a payload such as -5° needs no escape.
func parseAnywhere(flags *flag.FlagSet, args []string) (positional []string, err error) {
	for len(args) > 0 {
		if args[0] == "--" {
			return append(positional, args[1:]...), nil
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		declared := flags.Lookup(name)
		if !strings.HasPrefix(args[0], "--") && (!strings.HasPrefix(args[0], "-") || declared == nil && name != "h") {
			positional, args = append(positional, args[0]), args[1:]
			continue
		}
		n := 1
		if declared != nil && !hasValue && !isSwitch(declared) {
			n = min(2, len(args))
		}
		if err := flags.Parse(args[:n]); err != nil {
			return nil, err
		}
		args = args[n:]
	}
	return positional, nil
}

func isSwitch(f *flag.Flag) bool {
	value, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && value.IsBoolFlag()
}

// flagError prints the help, for one subcommand or for all, if that is what was asked for.
func flagError(err error, flags *flag.FlagSet, one *subcommand) error {
	if !errors.Is(err, flag.ErrHelp) {
		return usageError{fmt.Errorf("%w; see ledagent --help", err)}
	}
	if one != nil {
		fmt.Printf("ledagent %s [flags] %s\n\n  %s\n", one.name, one.arguments, one.summary)
	} else {
		fmt.Print("ledagent drives LED matrix panels from MQTT. Its settings are LEDAGENT_* variables.\n\nCommands:\n")
		for _, c := range subcommands() {
			fmt.Printf("  %-28s %s\n", c.name+" "+c.arguments, c.summary)
		}
	}
	fmt.Print("\nFlags:\n")
	flags.SetOutput(os.Stdout)
	flags.PrintDefaults()
	return err
}

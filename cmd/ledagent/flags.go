package main

import (
	"flag"
	"fmt"
	"os"
	"strings"
)

// parseInterleaved parses flags that stand before, between and after the
// arguments, and returns the arguments. The flag package by itself would stop at
// the first argument. Everything after "--" is an argument.
func parseInterleaved(flags *flag.FlagSet, args []string) ([]string, error) {
	var arguments []string
	for len(args) > 0 {
		if args[0] == "--" {
			return append(arguments, args[1:]...), nil
		}
		if !isFlag(flags, args[0]) {
			arguments = append(arguments, args[0])
			args = args[1:]
			continue
		}
		words := 1
		if valueFollows(flags, args[0]) && len(args) > 1 {
			words = 2
		}
		if err := flags.Parse(args[:words]); err != nil {
			return nil, err
		}
		args = args[words:]
	}
	return arguments, nil
}

// isFlag reports whether a word is meant as a flag. With a single dash it must
// be a declared one or -h, so that a payload such as -5° needs no escape.
func isFlag(flags *flag.FlagSet, word string) bool {
	if strings.HasPrefix(word, "--") {
		return true
	}
	rest, hasDash := strings.CutPrefix(word, "-")
	name, _, _ := strings.Cut(rest, "=")
	return hasDash && (name == "h" || flags.Lookup(name) != nil)
}

// valueFollows reports whether a flag takes the next word as its value.
func valueFollows(flags *flag.FlagSet, word string) bool {
	name, _, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
	declared := flags.Lookup(name)
	if declared == nil || hasValue {
		return false
	}
	boolean, ok := declared.Value.(interface{ IsBoolFlag() bool })
	return !ok || !boolean.IsBoolFlag()
}

func flagError(err error) error {
	return usageError{fmt.Errorf("%w; see ledagent --help", err)}
}

// printHelp prints the help of the whole program.
func printHelp(flags *flag.FlagSet) {
	fmt.Print("ledagent drives LED matrix panels from MQTT. Its settings are LEDAGENT_* variables.\n\nCommands:\n")
	for _, c := range subcommands {
		fmt.Printf("  %-28s %s\n", c.name+" "+c.arguments, c.summary)
	}
	printFlags(flags)
}

func (c subcommand) printHelp(flags *flag.FlagSet) {
	fmt.Printf("%s\n\n  %s\n", c.usage(), c.summary)
	if c.details != "" {
		fmt.Printf("\n%s\n", c.details)
	}
	printFlags(flags)
}

func (c subcommand) usage() string { return fmt.Sprintf("ledagent %s [flags] %s", c.name, c.arguments) }

func printFlags(flags *flag.FlagSet) {
	fmt.Print("\nFlags:\n")
	flags.SetOutput(os.Stdout)
	flags.PrintDefaults()
}

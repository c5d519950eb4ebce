package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/rs/zerolog"

	"ledagent/internal/settings"
)

var errNoPanel = errors.New(`no panel is configured. For one IS31FL3733 at address 0x50 on /dev/i2c-1, set

  LEDAGENT_PANELS=sign
  LEDAGENT_PANEL_SIGN_CHIP=is31fl3733

"ledagent detect" suggests settings for what is connected, and
"ledagent demo" runs with no settings and no hardware`)

// loadSettings reads the settings of an agent, which must have a panel.
func loadSettings() (settings.Agent, []string, error) {
	raw, unknown := settings.FromEnv()
	s, warnings, err := raw.Check()
	warnings = append(unknown, warnings...)
	if len(raw.Panels) == 0 {
		err = errors.Join(err, errNoPanel)
	}
	if err != nil {
		printWarnings(warnings) // a misspelt name often explains the error
		return s, nil, usageError{err}
	}
	return s, warnings, nil
}

func printWarnings(warnings []string) {
	for _, w := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", w)
	}
}

func newLogger(s settings.Agent) zerolog.Logger {
	terminal := isatty.IsTerminal(os.Stderr.Fd())
	log := zerolog.New(os.Stderr)
	if s.LogFormat == "console" || s.LogFormat == "" && terminal {
		log = zerolog.New(zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !terminal, TimeFormat: time.TimeOnly})
	}
	return log.Level(s.LogLevel).With().Timestamp().Logger()
}

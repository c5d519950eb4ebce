package main

import (
	"errors"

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

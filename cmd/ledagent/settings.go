package main

import (
	"errors"

	"ledagent/internal/settings"
	"ledagent/internal/sys/timezone"
)

var errNoPanel = errors.New(`no panel is configured. For a Scroll pHAT HD, set

  LEDAGENT_PANELS=sign
  LEDAGENT_PANEL_SIGN_BOARD=scroll-phat-hd

"ledagent detect" suggests settings for what is connected, and
"ledagent demo" runs with no settings and no hardware`)

// loadSettings reads the settings of an agent, which must have a panel, and
// sets the time zone. With an error it prints the warnings itself.
func loadSettings() (settings.Agent, []string, error) {
	raw, unknown := settings.FromEnv()
	s, warnings, err := raw.Check()
	warnings = append(unknown, warnings...)
	warnings = append(warnings, useTimeZone()...)
	if len(raw.Panels) == 0 {
		err = errors.Join(err, errNoPanel)
	}
	if err != nil {
		printWarnings(warnings) // a misspelt name often explains the error
		return s, nil, usageError{err}
	}
	return s, warnings, nil
}

// useTimeZone sets the local time zone from TZ. A bad TZ is only a warning,
// since everything but the clock works without it.
func useTimeZone() []string {
	if err := timezone.SetLocal(); err != nil {
		return []string{err.Error() + " (the clock shows UTC meanwhile)"}
	}
	return nil
}

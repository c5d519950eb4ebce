package main

import (
	"errors"
	"io/fs"

	"ledagent/internal/service"
	"ledagent/internal/settings"
	"ledagent/internal/settings/envfile"
	"ledagent/internal/sys/timezone"
)

var errNoPanel = errors.New(`no panel is configured. Run "sudo ledagent setup", or for a Scroll pHAT HD, set

  LEDAGENT_PANELS=sign
  LEDAGENT_PANEL_SIGN_BOARD=scroll-phat-hd

"ledagent detect" suggests settings for what is connected, and
"ledagent demo" runs with no settings and no hardware`)

// installed is where the package puts the service's files. The tests point it
// elsewhere, so that they never read this machine's own settings.
var installed = service.Packaged()

// settingsFileUse says which settings file is loaded into the environment for a subcommand.
type settingsFileUse int

const (
	// loadGiven loads only the file that --env-file names. An agent that is run
	// by hand must not take the service's settings unasked, since the two would
	// fight over the same chips and the same id.
	loadGiven settingsFileUse = iota
	// loadGivenOrInstalled falls back on the service's file, if there is no
	// --env-file and the environment has no settings either.
	loadGivenOrInstalled
	// loadNone is for a subcommand that opens the file itself.
	loadNone
)

// loadSettingsFile loads the file that a subcommand asks for, and returns its
// path. given is the value of --env-file.
func loadSettingsFile(use settingsFileUse, given string) (string, error) {
	switch {
	case use == loadNone:
		return given, nil
	case given != "":
		return given, exportSettings(given)
	case use == loadGiven || settings.AnyInEnv():
		return "", nil
	}

	err := exportSettings(installed.SettingsFile)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil
	case errors.Is(err, fs.ErrPermission):
		printWarnings([]string{"this user may not read " + installed.SettingsFile + ", so its settings are not used; try again with sudo"})
		return "", nil
	}
	return installed.SettingsFile, err
}

// exportSettings adds a file's variables to the environment, and warns of names
// that lack their prefix.
func exportSettings(path string) error {
	values, err := envfile.Load(path)
	if err != nil {
		return err
	}
	printWarnings(settings.WarnOfShortNames(values))
	return nil
}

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

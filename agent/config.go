package agent

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/rs/zerolog"

	"ledagent/internal/command"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
)

// Config is what an agent needs to run. Get one from [ConfigFromEnv], and then
// change Version and Log as you like.
type Config struct {
	// Settings are the checked settings. They are required.
	Settings settings.Agent
	// Buses opens the panels' hardware. It is required.
	Buses *buses.Host
	// Version is published in the agent's info, and shown in Home Assistant.
	Version string
	// Log takes the agent's log. Its zero value discards everything.
	Log zerolog.Logger
	// Openings has, by a panel's name, the commands that it carries out if it has
	// no saved state. Without any, a new panel is a plain light.
	Openings map[string][]command.Source
	// NewAlarm, if set, times the panels in place of Go's own timers.
	NewAlarm func(ring func()) schedule.Alarm
}

// ConfigFromEnv returns a complete Config from the LEDAGENT_ environment
// variables, which docs/settings.md describes. Its error names every variable
// that is wrong.
//
// The Config's Version is "dev". Its Log writes JSON to the standard error at
// LEDAGENT_LOG_LEVEL, and has already been given any warnings about the settings.
//
// The web page, live streams and the embedded broker are parts of the ledagent
// program, and not of an [Agent]. So LEDAGENT_HTTP_ADDR and LEDAGENT_DDP_ADDR are
// ignored with a warning, and LEDAGENT_BROKER=embedded is an error.
func ConfigFromEnv() (Config, error) {
	raw, unknownVariables := settings.FromEnv()
	s, warnings, err := raw.Check()

	problems := []error{err}
	if len(raw.Panels) == 0 {
		problems = append(problems, errors.New("LEDAGENT_PANELS: no panel is configured"))
	}
	if s.Broker.Embedded {
		problems = append(problems, errors.New("LEDAGENT_BROKER: only the ledagent program has the embedded broker; give a broker's address"))
	}
	if errors.Join(problems...) != nil {
		// There is no log yet, and a misspelt name often explains the error.
		for _, warning := range unknownVariables {
			problems = append(problems, errors.New(warning))
		}
		return Config{}, errors.Join(problems...)
	}

	log := zerolog.New(os.Stderr).Level(s.LogLevel).With().Timestamp().Logger()
	for _, warning := range append(unknownVariables, warnings...) {
		log.Warn().Msg(warning)
	}
	if s.HTTPAddr != "" {
		log.Warn().Msg("LEDAGENT_HTTP_ADDR: is ignored, since only the ledagent program serves the web page")
		s.HTTPAddr = "" // Home Assistant must not be given a link to it.
	}
	if s.DDPAddr != "" {
		log.Warn().Msg("LEDAGENT_DDP_ADDR: is ignored, since only the ledagent program takes live streams")
	}
	return Config{Settings: s, Buses: buses.NewHost(nil), Version: "dev", Log: log, NewAlarm: schedule.KernelAlarm}, nil
}

// checkComplete returns an error that names the required fields which are not set.
func (cfg Config) checkComplete() error {
	var missing []string
	if cfg.Settings.TopicPrefix == "" {
		missing = append(missing, "Config.Settings.TopicPrefix")
	}
	if len(cfg.Settings.Panels) == 0 {
		missing = append(missing, "Config.Settings.Panels")
	}
	for i, p := range cfg.Settings.Panels {
		if len(p.Devices) == 0 {
			missing = append(missing, fmt.Sprintf("Config.Settings.Panels[%d].Devices", i))
		}
	}
	if cfg.Buses == nil {
		missing = append(missing, "Config.Buses")
	}
	if len(missing) == 0 {
		return nil
	}
	return fmt.Errorf("the agent's Config lacks %s; agent.ConfigFromEnv returns a complete one", strings.Join(missing, ", "))
}

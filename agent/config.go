package agent

import (
	"github.com/rs/zerolog"

	"ledagent/internal/command"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
)

// Config is what an agent needs to run.
type Config struct {
	Settings settings.Agent
	// Buses opens the panels' hardware.
	Buses *buses.Buses
	// Version is published in the agent's info, and shown in Home Assistant.
	Version string
	Log     zerolog.Logger
	// Openings has, by a panel's name, the commands that it carries out if it has
	// no saved state. Without any, a new panel is a plain light.
	Openings map[string][]command.Source
	// NewAlarm, if set, times the panels in place of Go's own timers.
	NewAlarm func(ring func()) schedule.Alarm
}

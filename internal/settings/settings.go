// Package settings reads and checks the agent's configuration.
package settings

import (
	"time"

	"github.com/rs/zerolog"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/preset"
	"ledagent/internal/board/thermal"
)

// Agent is a checked configuration.
type Agent struct {
	// ID is empty unless it was set.
	ID          string
	Broker      Broker
	TopicPrefix string
	// DiscoveryPrefix is empty when discovery is off.
	DiscoveryPrefix string
	// StateDir is empty when there is nowhere to keep state.
	StateDir string
	// IconDir is empty when the user has no icons.
	IconDir string
	// HTTPAddr is empty when the page is off.
	HTTPAddr string
	// DDPAddr is empty when live streams are off.
	DDPAddr  string
	LogLevel zerolog.Level
	// LogFormat is "console", "json", "journal", or empty to go by where the log goes.
	LogFormat string
	Panels    []Panel
}

// Panel is the configuration of one panel.
type Panel struct {
	Name string
	// Board has no name unless the panel was set up with a preset.
	Board   preset.Board
	Part    hw.Part
	Spec    hw.Spec
	Devices []Device
	// Layout is the wiring before rotation and flip.
	Layout  layout.Layout
	Circuit thermal.Circuit
	Ambient Ambient
	// Keep leaves the picture up at exit.
	Keep bool
	// Pins holds the GPIO name of each pin that is wired.
	Pins map[hw.Pin]string
	Sync bool
	// Tuning has the local values; see [Panel.Tune].
	Tuning Tuning
}

// Device is one I2C chip or one SPI cascade. A panel's chips are numbered
// through its devices in order.
type Device struct {
	// Bus is a device path, or starts with SimBus.
	Bus     string
	Address uint16
	Chips   int
}

// SimBus selects emulated chips. Alone it is a bus of the panel's own, and
// "sim:NAME" is one that every device naming it shares.
const SimBus = "sim"

// Ambient says where the air temperature comes from. At most one of File and
// Topic is set.
type Ambient struct {
	Celsius     float64
	File, Topic string
}

// Tuning holds the settings that can change while the agent runs.
type Tuning struct {
	Orientation layout.Orientation
	// Groups is sorted, and does not include "all".
	Groups []string
	// Gamma is 1 to 3, or [gamma.Datasheet].
	Gamma        float64
	WhiteBalance [3]uint8
	// MaxCurrentMA is 0 for no limit.
	MaxCurrentMA, MaxTempC        float64
	ScanInterval, PreviewInterval time.Duration
	// Options has every option of the part, remote or not, in its usual spelling.
	Options map[string]string
}

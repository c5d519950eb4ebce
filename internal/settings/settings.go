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
	// ID is empty unless the user set one. The agent then uses the id that it
	// saved, or at its first start the host name.
	ID          string
	Broker      Broker
	TopicPrefix string
	// DiscoveryPrefix is empty when Home Assistant's discovery is off.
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
	// LogFormat is "console", "json" or "journal". If it is empty, the format
	// is chosen by where the log goes.
	LogFormat string
	Panels    []Panel
}

// Panel is the configuration of one panel.
type Panel struct {
	Name string
	// Board is the zero value unless the panel was set up with BOARD.
	Board preset.Board
	// Part is the type of the panel's chips, and Spec is what one of them can
	// do with the panel's options.
	Part    hw.Part
	Spec    hw.Spec
	Devices []Device
	// Layout is the wiring before rotation and flip.
	Layout  layout.Layout
	Circuit thermal.Circuit
	Ambient Ambient
	// Keep leaves the picture on the LEDs when the agent exits.
	Keep bool
	// Pins holds the GPIO name of each pin that is wired.
	Pins map[hw.Pin]string
	// Sync is set when the chips' SYNC pins are tied together.
	Sync bool
	// Tuning has the local values, without any changes made over MQTT.
	// [Panel.Tune] adds those.
	Tuning Tuning
}

// Device is one I2C chip or one SPI cascade. A panel's chips are numbered
// through its devices in order.
type Device struct {
	// Bus is a device path, or starts with SimBus.
	Bus string
	// Address is the I2C address. It is 0 for an SPI cascade.
	Address uint16
	// Chips is the length of a cascade. It is 1 for an I2C chip.
	Chips int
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
	// Gamma is 1 to 3, or [ledagent/internal/board/gamma.Datasheet].
	Gamma float64
	// WhiteBalance has the full levels of red, green and blue.
	WhiteBalance [3]uint8
	// MaxCurrentMA is 0 for no limit.
	MaxCurrentMA float64
	MaxTempC     float64
	// ScanInterval and PreviewInterval are 0 for never.
	ScanInterval    time.Duration
	PreviewInterval time.Duration
	// TwelveHourClock makes the clock effect show 9:48 for 21:48.
	TwelveHourClock bool
	// Options has every option of the part in its usual spelling, including
	// those that cannot be changed over MQTT.
	Options map[string]string
}

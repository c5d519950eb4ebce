package topics

import "time"

// The payloads of [StatusAvailability].
const (
	Online  = "online"
	Offline = "offline"
)

// AgentInfo is an agent's [StatusInfo].
type AgentInfo struct {
	Version string   `json:"version"`
	Panels  []string `json:"panels"`
	Host    string   `json:"host"`
	// DiscoveryPrefix is where the agent announces itself to Home Assistant, if it does.
	DiscoveryPrefix string `json:"discovery_prefix,omitempty"`
}

// PanelInfo is a panel's [StatusInfo]. Its size is the one after rotation.
type PanelInfo struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Color is "mono", or the order of a pixel's dots, such as "grb".
	Color    string   `json:"color"`
	Chip     string   `json:"chip"`
	Chips    int      `json:"chips"`
	Groups   []string `json:"groups"`
	Effects  []string `json:"effects"`
	Emulated bool     `json:"emulated"`
	// Board is the preset that the panel was set up with, if any.
	Board string `json:"board,omitempty"`
	// NoScan is set if the chips cannot find broken LEDs.
	NoScan bool `json:"no_scan,omitempty"`
}

// Mono is [PanelInfo.Color] on a panel with one dot to a pixel.
const Mono = "mono"

// State is [StatusState]: Home Assistant's JSON light state, plus text and breath.
type State struct {
	// State is "ON" or "OFF".
	State      string `json:"state"`
	Brightness uint8  `json:"brightness"`
	// ColorMode is "rgb", or "brightness" on a mono panel, which has no Color.
	ColorMode string `json:"color_mode"`
	Color     *RGB   `json:"color,omitempty"`
	// Effect is "off" while a frame, text or drawing is up, "pages" while pages
	// are, and "blank" while nothing is.
	Effect string `json:"effect"`
	// Text is empty while an effect covers it.
	Text   string       `json:"text"`
	Breath []BreathSlot `json:"breath"`
	// BreathPreset is "off", "slow", "normal", "fast" or "custom".
	BreathPreset string `json:"breath_preset"`
}

// PageList is [StatusPages].
type PageList struct {
	// Pages has their names, in the order of their turns.
	Pages  []string `json:"pages"`
	Paused bool     `json:"paused"`
}

// RGB is a colour.
type RGB struct {
	R uint8 `json:"r"`
	G uint8 `json:"g"`
	B uint8 `json:"b"`
}

// BreathSlot is a running breath, with the times in seconds that are in use.
type BreathSlot struct {
	Slot  int     `json:"slot"`
	Rise  float64 `json:"rise"`
	Hold  float64 `json:"hold"`
	Fall  float64 `json:"fall"`
	Rest  float64 `json:"rest"`
	Loops int     `json:"loops"`
	Start string  `json:"start"`
	End   string  `json:"end"`
	// Engine is "chip" or "software".
	Engine string `json:"engine"`
}

// Faults is [StatusFaults].
type Faults struct {
	Problem bool `json:"problem"`
	// NoScan is set, and Open and Short are nil, if the chips cannot find broken LEDs.
	NoScan bool   `json:"no_scan,omitempty"`
	Open   []LED  `json:"open,omitzero"`
	Short  []LED  `json:"short,omitzero"`
	Flags  []Flag `json:"flags"`
	// Details says which chip raised each flag, and what to check.
	Details   []string  `json:"details,omitempty"`
	ScannedAt time.Time `json:"scanned_at,omitzero"`
}

// LED places one dot, by pixel and by the pin numbers of the chip's datasheet.
type LED struct {
	X    int `json:"x"`
	Y    int `json:"y"`
	Chip int `json:"chip"`
	SW   int `json:"sw"`
	CS   int `json:"cs"`
	// Color is "r", "g" or "b" on a colour panel.
	Color string `json:"color,omitempty"`
}

// Flag is a fault of a whole chip.
type Flag string

// The flags of [Faults].
const (
	FlagThermalShutdown Flag = "thermal_shutdown"
	FlagISETShort       Flag = "iset_short"
	FlagOvercurrent     Flag = "overcurrent"
	FlagUnreachable     Flag = "unreachable"
	// FlagUnstable is for a chip that keeps failing, though it recovers each time.
	FlagUnstable Flag = "unstable"
)

// Thermal is [StatusThermal]. JunctionC is the hottest chip's; the current and
// the powers are the whole panel's.
type Thermal struct {
	CurrentMA    float64 `json:"current_ma"`
	SupplyW      float64 `json:"supply_w"`
	DissipationW float64 `json:"dissipation_w"`
	AmbientC     float64 `json:"ambient_c"`
	JunctionC    float64 `json:"junction_c"`
	// Estimated is true because no supported chip has a temperature sensor.
	Estimated bool `json:"estimated"`
	// Limited is true while the picture is dimmed to keep a current or heat limit.
	Limited bool `json:"limited"`
	// LimitedBy is then "current" or "temperature".
	LimitedBy string `json:"limited_by,omitempty"`
	// Shutdown is true while a chip is in thermal shutdown.
	Shutdown bool `json:"shutdown"`
	// AmbientError says why AmbientC is a cautious guess and not a reading.
	AmbientError string `json:"ambient_error,omitempty"`
}

// Event is [StatusEvent].
type Event struct {
	Type EventType `json:"event_type"`
	// Slot is the breath slot that finished.
	Slot int `json:"slot,omitempty"`
	// Name is that of the notification that finished, or of the page or
	// notification whose countdown did, if it has one.
	Name string `json:"name,omitempty"`
}

// EventType tells events apart.
type EventType string

// The types of [Event].
const (
	EventBreathFinished       EventType = "breath_finished"
	EventNotificationFinished EventType = "notification_finished"
	EventCountdownFinished    EventType = "countdown_finished"
	EventFault                EventType = "fault"
	EventRecovered            EventType = "recovered"
)

// Result is [StatusResult], the answer to a command.
type Result struct {
	Command Command `json:"command"`
	ID      string  `json:"id,omitempty"`
	OK      bool    `json:"ok"`
	// Pending is set on a command that is kept, but is not on the chips yet.
	Pending bool `json:"pending,omitempty"`
	// Superseded is set when a later command replaced this one first.
	Superseded bool   `json:"superseded,omitempty"`
	Error      string `json:"error,omitempty"`
	// Warning is set on a command that took effect, but not wholly as asked.
	Warning string `json:"warning,omitempty"`
}

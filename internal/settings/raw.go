package settings

import (
	"os"
	"reflect"

	"github.com/kelseyhightower/envconfig"
)

// Raw is the configuration as it was typed, with a field for each variable.
// An empty field means the default.
//
// The fields use split_words, because a field that is named by an envconfig tag
// falls back to the variable without the prefix, such as the shell's USERNAME.
type Raw struct {
	ID              string
	Broker          string
	Username        string
	Password        string
	PasswordFile    string `split_words:"true"`
	CAFile          string `split_words:"true"`
	CertFile        string `split_words:"true"`
	KeyFile         string `split_words:"true"`
	TopicPrefix     string `split_words:"true"`
	Discovery       string
	DiscoveryPrefix string `split_words:"true"`
	StateDir        string `split_words:"true"`
	IconDir         string `split_words:"true"`
	HTTPAddr        string `split_words:"true"`
	DDPAddr         string `split_words:"true"`
	LogLevel        string `split_words:"true"`
	LogFormat       string `split_words:"true"`

	// Panels may be set to nil to check only the agent's own settings.
	Panels []RawPanel `ignored:"true"`
}

// RawPanel is one panel's part of [Raw].
type RawPanel struct {
	Name string `ignored:"true"`

	Board           string
	Chip            string
	Bus             string
	Address         string
	Chain           string
	Grid            string
	Color           string
	Map             string
	Rotate          string
	Flip            string
	Groups          string
	Gamma           string
	WhiteBalance    string `split_words:"true"`
	RsetOhms        string `split_words:"true"`
	SupplyVolts     string `split_words:"true"`
	LEDVolts        string `split_words:"true"`
	ThetaJA         string `split_words:"true"`
	AmbientC        string `split_words:"true"`
	AmbientFile     string `split_words:"true"`
	AmbientTopic    string `split_words:"true"`
	MaxCurrentMA    string `split_words:"true"`
	MaxTempC        string `split_words:"true"`
	ScanInterval    string `split_words:"true"`
	PreviewInterval string `split_words:"true"`
	Clock           string
	OnExit          string `split_words:"true"`
	SDBPin          string `split_words:"true"`
	INTBPin         string `split_words:"true"`
	IICRSTPin       string `split_words:"true"`
	FAULTBPin       string `split_words:"true"`
	Sync            string

	// Options holds the chip's options by hw.Option.Key.
	Options map[string]string `ignored:"true"`
}

// FromEnv reads the environment. It also returns a warning for each LEDAGENT_
// variable that is not a setting.
func FromEnv() (Raw, []string) {
	// Every field is a string, which always decodes, so MustProcess cannot panic.
	raw := collect(os.Getenv, envconfig.MustProcess)
	var panels []string
	for _, panel := range raw.Panels {
		panels = append(panels, panel.Name)
	}
	return raw, warnOfUnknownVariables(panels)
}

// FromValues is like [FromEnv] for variables that are not in the environment,
// such as those of a file that is about to be written. It gives no warnings.
func FromValues(values map[string]string) Raw {
	get := func(name string) string { return values[name] }
	// envconfig reads only the environment, so fill sets the fields itself. keysOf
	// gives the name of each field's variable, in the order of the fields.
	fill := func(prefix string, spec any) {
		keys := keysOf(spec)
		for field, value := range reflect.ValueOf(spec).Elem().Fields() {
			if field.Tag.Get("ignored") == "" {
				value.SetString(get(variable(prefix, keys[0])))
				keys = keys[1:]
			}
		}
	}
	return collect(get, fill)
}

// collect builds a Raw. get returns one variable, and fill sets the fields of a
// struct from the variables that have a prefix.
func collect(get func(name string) string, fill func(prefix string, spec any)) Raw {
	var raw Raw
	fill(envPrefix, &raw)
	for _, name := range splitList(get(variable(envPrefix, panelsKey))) {
		panel := RawPanel{Name: name, Options: map[string]string{}}
		fill(panelPrefix(name), &panel)
		for _, key := range optionKeys() {
			if value := get(Variable(name, key)); value != "" {
				panel.Options[key] = value
			}
		}
		raw.Panels = append(raw.Panels, panel)
	}
	separateClocks(raw.Panels)
	return raw
}

// separateClocks settles the one variable that two panels can share. With the
// panels a and a_spi, LEDAGENT_PANEL_A_SPI_CLOCK is both the SPI_CLOCK of the
// first and the CLOCK of the second. 12h and 24h are no frequencies, so the
// value tells which is meant.
func separateClocks(panels []RawPanel) {
	const spiClock = "spi_clock"
	for i := range panels {
		longer := &panels[i]
		for _, shorter := range panels {
			if Variable(longer.Name, "clock") != Variable(shorter.Name, spiClock) {
				continue
			}
			if value := keyword(longer.Clock); value == "12h" || value == "24h" {
				delete(shorter.Options, spiClock)
			} else {
				longer.Clock = ""
			}
		}
	}
}

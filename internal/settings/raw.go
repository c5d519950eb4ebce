package settings

import (
	"os"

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
	var raw Raw
	envconfig.MustProcess(envPrefix, &raw)
	panels := splitList(os.Getenv(variable(envPrefix, panelsKey)))
	for _, name := range panels {
		raw.Panels = append(raw.Panels, panelFromEnv(name))
	}
	return raw, warnOfUnknownVariables(panels)
}

func panelFromEnv(name string) RawPanel {
	prefix := panelPrefix(name)
	panel := RawPanel{Name: name, Options: map[string]string{}}
	envconfig.MustProcess(prefix, &panel)
	for _, key := range optionKeys() {
		if value := os.Getenv(variable(prefix, key)); value != "" {
			panel.Options[key] = value
		}
	}
	return panel
}

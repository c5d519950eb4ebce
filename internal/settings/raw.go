package settings

import (
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/kelseyhightower/envconfig"

	"ledagent/hw/parts"
)

const (
	envPrefix   = "LEDAGENT"
	panelPrefix = envPrefix + "_PANEL"
	panelsKey   = "PANELS"
)

// Raw is the configuration as it was typed, with a field for each variable.
// Empty means the default.
//
// The fields use split_words, because one named by an envconfig tag falls back
// to the variable without the prefix, such as the shell's own USERNAME.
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

	// Panels may be set to nil to check only the rest.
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

// FromEnv reads the environment. It warns of each LEDAGENT_ variable that means nothing.
func FromEnv() (Raw, []string) {
	// Strings always decode, so MustProcess has nothing to panic about.
	var raw Raw
	envconfig.MustProcess(envPrefix, &raw)
	known := variables(envPrefix, agentKeys())

	for _, name := range splitList(os.Getenv(variable(envPrefix, panelsKey))) {
		prefix := prefixOf(name)
		panel := RawPanel{Name: name, Options: map[string]string{}}
		envconfig.MustProcess(prefix, &panel)
		for _, key := range optionKeys() {
			if value := os.Getenv(variable(prefix, key)); value != "" {
				panel.Options[key] = value
			}
		}
		raw.Panels = append(raw.Panels, panel)
		known = append(known, variables(prefix, panelKeys())...)
	}
	return raw, unknownVariables(known)
}

// The keys are variable names without their prefix. Those of options are in lower case.
var (
	agentKeys = sync.OnceValue(func() []string { return append(keysOf(&Raw{}), panelsKey) })
	panelKeys = sync.OnceValue(func() []string {
		keys := keysOf(&RawPanel{})
		for _, key := range optionKeys() {
			keys = append(keys, strings.ToUpper(key))
		}
		return keys
	})
	optionKeys = sync.OnceValue(func() []string {
		keys := map[string]bool{}
		for _, part := range parts.All() {
			for _, option := range part.Options {
				keys[option.Key] = true
			}
		}
		return slices.Sorted(maps.Keys(keys))
	})
)

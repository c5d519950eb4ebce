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

// A variable's name is a prefix, an underscore and a key. The agent's own
// variables have envPrefix, as in LEDAGENT_BROKER. A panel's prefix is
// panelStem and the panel's name, as in LEDAGENT_PANEL_SIGN_ROTATE.
const (
	envPrefix = "LEDAGENT"
	panelStem = envPrefix + "_PANEL"
	panelsKey = "PANELS"
)

// agentKeys lists the keys of the agent's own settings, in upper case.
var agentKeys = sync.OnceValue(func() []string {
	return append(keysOf(&Raw{}), panelsKey)
})

// panelKeys lists the keys of a panel's settings in upper case, including the
// options of every chip.
var panelKeys = sync.OnceValue(func() []string {
	keys := keysOf(&RawPanel{})
	for _, key := range optionKeys() {
		keys = append(keys, strings.ToUpper(key))
	}
	return keys
})

// optionKeys lists the keys of every chip's options, sorted. They are in lower
// case, as in hw.Option.
var optionKeys = sync.OnceValue(func() []string {
	keys := map[string]bool{}
	for _, part := range parts.All() {
		for _, option := range part.Options {
			keys[option.Key] = true
		}
	}
	return slices.Sorted(maps.Keys(keys))
})

// keysOf returns the keys under which envconfig reads the fields of a struct.
// envconfig offers them only through the template of its usage text.
func keysOf(spec any) []string {
	var keys strings.Builder
	if err := envconfig.Usagef("", spec, &keys, "{{range .}}{{.Key}} {{end}}"); err != nil {
		panic(err) // spec is not a pointer to a struct, which is a bug
	}
	return strings.Fields(keys.String())
}

// AnyInEnv reports whether the environment has any LEDAGENT_ variable.
func AnyInEnv() bool {
	return slices.ContainsFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, envPrefix+"_") })
}

// Variable returns the name of the variable that holds a panel's setting.
func Variable(panel, key string) string { return variable(panelPrefix(panel), key) }

// panelPrefix returns the prefix of a panel's variables. Hyphens become
// underscores, since a shell takes no hyphen in a variable's name.
func panelPrefix(panel string) string {
	return variable(panelStem, strings.ReplaceAll(panel, "-", "_"))
}

func variable(prefix, key string) string { return prefix + "_" + strings.ToUpper(key) }

func variables(prefix string, keys []string) []string {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = variable(prefix, key)
	}
	return names
}

package settings

import (
	"strings"

	"github.com/kelseyhightower/envconfig"
)

// keysOf asks envconfig what it calls the fields of a struct.
func keysOf(spec any) []string {
	var keys strings.Builder
	if err := envconfig.Usagef("", spec, &keys, "{{range .}}{{.Key}} {{end}}"); err != nil {
		panic(err) // only for a spec that is no struct
	}
	return strings.Fields(keys.String())
}

// Variable returns the name of the variable that holds a panel's setting.
func Variable(panel, key string) string { return variable(prefixOf(panel), key) }

func prefixOf(panel string) string {
	return variable(panelPrefix, strings.ReplaceAll(panel, "-", "_"))
}

func variable(prefix, key string) string { return prefix + "_" + strings.ToUpper(key) }

func variables(prefix string, keys []string) []string {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = variable(prefix, key)
	}
	return names
}

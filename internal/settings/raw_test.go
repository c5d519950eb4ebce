package settings

import (
	"strings"
	"testing"
)

func TestFromValuesAgreesWithFromEnv(t *testing.T) {
	// Each variable holds its own name, so a value in the wrong field shows.
	values := map[string]string{}
	for _, name := range append(variables(envPrefix, agentKeys()), variables(panelPrefix("a-b"), panelKeys())...) {
		values[name] = name
	}
	values["LEDAGENT_PANELS"] = "a-b"
	var assignments []string
	for name, value := range values {
		assignments = append(assignments, strings.TrimPrefix(name, "LEDAGENT_")+"="+value)
	}
	setEnv(t, assignments...)
	want, _ := FromEnv()

	setEnv(t, "BROKER=from the environment")
	got := FromValues(values)
	same(t, "settings", got, want)
	same(t, "a panel's setting", got.Panels[0].SDBPin, "LEDAGENT_PANEL_A_B_SDB_PIN")
}

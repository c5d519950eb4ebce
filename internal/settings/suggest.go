package settings

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
)

// examplePanel is the name in advice to a user who has listed no panel yet.
const examplePanel = "sign"

// panelForAdvice returns the panel to name in advice on a setting that names none.
func panelForAdvice(panels []string) string {
	if len(panels) == 0 {
		return examplePanel
	}
	return panels[0]
}

// warnOfUnknownVariables returns a warning for each LEDAGENT_ variable in the
// environment that is no setting of the agent or of one of these panels.
func warnOfUnknownVariables(panels []string) []string {
	known := variables(envPrefix, agentKeys())
	for _, panel := range panels {
		known = append(known, variables(panelPrefix(panel), panelKeys())...)
	}
	var warnings []string
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(entry, "=")
		upper := strings.ToUpper(name)
		if strings.HasPrefix(upper, envPrefix+"_") && !slices.Contains(known, name) {
			warnings = append(warnings, name+": "+adviceOn(upper, panels))
		}
	}
	return warnings
}

// WarnOfShortNames returns a warning for each variable of a settings file whose name
// is a setting's key without its prefix. It is not for the environment, where
// such names as USERNAME belong to other programs.
func WarnOfShortNames(values map[string]string) []string {
	panels := splitList(values[variable(envPrefix, panelsKey)])
	panel := panelForAdvice(panels)
	var warnings []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		key := strings.ToUpper(name)
		switch {
		case slices.Contains(agentKeys(), key):
			warnings = append(warnings, noEffect(name, variable(envPrefix, key)))
		case slices.Contains(panelKeys(), key):
			warnings = append(warnings, noEffect(name, Variable(panel, key)))
		}
	}
	return warnings
}

func noEffect(shortName, fullName string) string {
	return shortName + ": this line has no effect; write " + fullName
}

// adviceOn says what is wrong with a variable's name, which is given in upper
// case, and what to write instead if that is clear. It compares only the keys,
// since whole names all look alike for their common prefix.
func adviceOn(name string, panels []string) string {
	listed, keyInListed := cutListedPanel(name, panels)
	if listed != "" && slices.Contains(panelKeys(), keyInListed) {
		return didYouMean(name) // only the letter case was wrong
	}
	// With the panel "sign" listed, LEDAGENT_PANEL_SIGN_2_BUS may be a misspelt
	// key of that one, or belong to "sign_2". A BOARD or CHIP settles it.
	unlisted, key, hasKnownKey := splitPanelVariable(name)
	isSeparatePanel := hasKnownKey && (isInEnv(unlisted, "BOARD") || isInEnv(unlisted, "CHIP"))
	if listed != "" && !isSeparatePanel {
		if advice, ok := adviceOnPanelKey(listed, keyInListed); ok {
			return advice
		}
	}
	if hasKnownKey {
		return adviceOnUnlistedPanel(unlisted, key, panels)
	}
	if listed != "" {
		return noSuchSetting
	}
	return adviceOnAgentKey(strings.TrimPrefix(name, envPrefix+"_"), panels)
}

func isInEnv(panel, key string) bool { return os.Getenv(Variable(panel, key)) != "" }

const noSuchSetting = "no such setting"

func didYouMean(name string) string { return noSuchSetting + "; did you mean " + name + "?" }

// cutListedPanel returns the panel whose prefix a name starts with, and the rest
// of the name. Of the panels "a" and "a_b" it prefers the longer. The panel is
// "" if there is none.
func cutListedPanel(name string, panels []string) (panel, key string) {
	for _, candidate := range panels {
		rest, ok := strings.CutPrefix(name, panelPrefix(candidate)+"_")
		if ok && len(candidate) > len(panel) {
			panel, key = candidate, rest
		}
	}
	return panel, key
}

// splitPanelVariable takes apart a name of the form LEDAGENT_PANEL_<panel>_<key>
// that has a known key. It prefers the longer key: SPI_CLOCK to CLOCK.
func splitPanelVariable(name string) (panel, key string, ok bool) {
	rest, isPanels := strings.CutPrefix(name, panelStem+"_")
	if !isPanels {
		return "", "", false
	}
	for _, candidate := range panelKeys() {
		before, found := strings.CutSuffix(rest, "_"+candidate)
		if found && len(candidate) > len(key) {
			panel = strings.ToLower(before)
			key = candidate
		}
	}
	return panel, key, key != ""
}

// adviceOnPanelKey is for an unknown key of a panel that is listed.
func adviceOnPanelKey(panel, key string) (string, bool) {
	if slices.Contains(agentKeys(), key) {
		return "all panels share this setting; write " + variable(envPrefix, key), true
	}
	meant, ok := likelyMeant(key, panelKeys())
	if !ok {
		return "", false
	}
	return didYouMean(Variable(panel, meant)), true
}

// adviceOnUnlistedPanel is for a known key of a panel that is not listed.
func adviceOnUnlistedPanel(panel, key string, panels []string) string {
	list := variable(envPrefix, panelsKey)
	if meant, ok := nearest(panel, panels); ok && !isInEnv(meant, key) {
		return fmt.Sprintf("its panel is not listed in %s; did you mean %s?", list, Variable(meant, key))
	}
	withPanel := append(slices.Clone(panels), panel)
	return fmt.Sprintf("its panel is not listed; set %s=%s", list, strings.Join(withPanel, ","))
}

// otherWords has what other programs call the agent's settings, where the
// spelling alone would not lead to the right one.
var otherWords = map[string]string{
	"HOST":   "BROKER",
	"IP":     "BROKER",
	"PORT":   "BROKER",
	"SERVER": "BROKER",
	"URL":    "BROKER",
	"LOGIN":  "USERNAME",
	"PW":     "PASSWORD",
	"PWD":    "PASSWORD",
	"NAME":   "ID",
}

// adviceOnAgentKey is for a name that has no panel's prefix. It may be meant
// for the agent, or be a panel's setting with a part of the prefix left out.
func adviceOnAgentKey(key string, panels []string) string {
	// LEDAGENT_MQTT_USER, LEDAGENT_BROKER_URL and LEDAGENT_PANEL_BOARD have a word too many.
	for _, extra := range []string{"MQTT_", "BROKER_", "PANEL_"} {
		key = strings.TrimPrefix(key, extra)
	}
	panel := panelForAdvice(panels)
	if named, rest := cutListedPanel(panelStem+"_"+key, panels); named != "" {
		panel, key = named, rest // LEDAGENT_SIGN_BOARD
	}

	meant, ok := otherWords[key]
	if !ok {
		meant, ok = likelyMeant(key, slices.Concat(agentKeys(), panelKeys()))
	}
	switch {
	case !ok:
		return noSuchSetting
	case slices.Contains(agentKeys(), meant):
		return didYouMean(variable(envPrefix, meant))
	}
	advice := "each panel has its own; write " + Variable(panel, meant)
	if len(panels) == 0 {
		advice += fmt.Sprintf(", with %s=%s", variable(envPrefix, panelsKey), panel)
	}
	return advice
}

package settings

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rs/zerolog"

	"ledagent/topics"
)

const (
	// defaultDDPPort is the protocol's own port. WLED and xLights can send to no other.
	defaultDDPPort = "4048"
	// reservedID cannot be an agent's id, because it is the topic level of the groups.
	reservedID = "group"
)

// reservedPanels are the names that a panel cannot have, because they would
// clash with the agent's own topics or with its device in Home Assistant.
var reservedPanels = []string{"agent", "info", "availability"}

// Check returns the configuration and its warnings. The error joins every
// problem, each on a line that starts with the variable's name, and shows no
// password. Having no panel is not a problem here.
func (raw Raw) Check() (Agent, []string, error) {
	r := newReport(envPrefix)
	agent := Agent{
		ID:              read(r, "ID", raw.ID, "", parseID),
		Broker:          raw.checkBroker(r),
		TopicPrefix:     read(r, "TOPIC_PREFIX", raw.TopicPrefix, topics.DefaultPrefix, parsePrefix),
		DiscoveryPrefix: read(r, "DISCOVERY_PREFIX", raw.DiscoveryPrefix, "homeassistant", parsePrefix),
		StateDir:        stateDir(raw.StateDir),
		IconDir:         strings.TrimSpace(raw.IconDir),
		HTTPAddr:        read(r, "HTTP_ADDR", raw.HTTPAddr, "off", parseListenAddress),
		DDPAddr:         read(r, "DDP_ADDR", raw.DDPAddr, "off", parseStreamAddress),
		LogLevel:        read(r, "LOG_LEVEL", raw.LogLevel, "info", parseLogLevel),
		LogFormat:       read(r, "LOG_FORMAT", raw.LogFormat, "", oneOf("console", "json", "journal")),
	}
	discovery := read(r, "DISCOVERY", raw.Discovery, "true", parseBool)
	if !discovery {
		agent.DiscoveryPrefix = ""
	}
	agent.Panels = raw.checkPanels(r)

	if err := errors.Join(r.problems...); err != nil {
		return Agent{}, r.warnings, err
	}
	return agent, r.warnings, nil
}

// checkPanels checks each panel that has a usable name.
func (raw Raw) checkPanels(r report) []Panel {
	var panels []Panel
	var names []string
	taken := newClaims()
	for _, panel := range raw.Panels {
		if err := checkPanelName(panel.Name, names); err != nil {
			r.fail(panelsKey, err)
			continue
		}
		names = append(names, panel.Name)
		panels = append(panels, panel.check(r.forPanel(panel.Name), taken))
	}
	warnOfLookalikes(r, names)
	return panels
}

func parseID(id string) (string, error) {
	if id == reservedID {
		return "", fmt.Errorf("%q is reserved for the topics of groups", id)
	}
	return id, topics.ValidName(id)
}

// checkPanelName checks a panel's name by itself, and against the earlier panels' names.
func checkPanelName(name string, earlier []string) error {
	if slices.Contains(reservedPanels, name) {
		return fmt.Errorf("%q is reserved; choose another name", name)
	}
	for _, other := range earlier {
		if other == name {
			return fmt.Errorf("%q is listed twice", name)
		}
		if panelPrefix(other) == panelPrefix(name) {
			return fmt.Errorf("%q and %q would share the variables %s_*", other, name, panelPrefix(name))
		}
	}
	return topics.ValidName(name)
}

// warnOfLookalikes warns of panels such as "a" and "a_max", where
// LEDAGENT_PANEL_A_MAX_TEMP_C belongs to the first and looks like a setting of
// the second. That is only confusing, and not ambiguous: no key ends in another
// key, so there is no TEMP_C. [separateClocks] settles the one exception.
func warnOfLookalikes(r report, names []string) {
	for _, owner := range names {
		own := variables(panelPrefix(owner), panelKeys())
		for _, other := range names {
			if len(other) <= len(owner) {
				continue
			}
			looksLikeOthers := func(name string) bool {
				return strings.HasPrefix(name, panelPrefix(other)+"_") && name != Variable(other, "clock")
			}
			if i := slices.IndexFunc(own, looksLikeOthers); i >= 0 {
				r.warnf(panelsKey, "%s belongs to %q, although it reads like a setting of %q", own[i], owner, other)
			}
		}
	}
}

// stateDir returns the folder for the state, or "" for none. By default it is
// the one that systemd provides, or else the user's XDG state folder.
func stateDir(setting string) string {
	switch {
	case isOff(setting):
		return ""
	case isSet(setting):
		return strings.TrimSpace(setting)
	}
	if dirs := filepath.SplitList(os.Getenv("STATE_DIRECTORY")); len(dirs) > 0 && dirs[0] != "" {
		return dirs[0]
	}
	if base := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(base) {
		return filepath.Join(base, "ledagent")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "ledagent")
	}
	return ""
}

// parseListenAddress takes host:port, :port or a bare port. It returns "" for "off".
func parseListenAddress(s string) (string, error) {
	if isOff(s) {
		return "", nil
	}
	address := s
	if !strings.Contains(s, ":") {
		address = ":" + s
	}
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf("%.70q is not an address such as 127.0.0.1:8080 or :8080, or off", s)
	}
	return address, nil
}

// parseStreamAddress is like parseListenAddress. It also takes "on" or a bare
// IP address, which both mean DDP's own port.
func parseStreamAddress(s string) (string, error) {
	if on, err := parseBool(s); on && err == nil {
		return ":" + defaultDDPPort, nil
	}
	if net.ParseIP(s) != nil {
		return net.JoinHostPort(s, defaultDDPPort), nil
	}
	address, err := parseListenAddress(s)
	if err != nil {
		return "", fmt.Errorf("%.70q is not an address such as :4048 or 192.168.1.20:4048, or off", s)
	}
	return address, nil
}

func parseLogLevel(s string) (zerolog.Level, error) {
	if keyword(s) == "warning" {
		return zerolog.WarnLevel, nil
	}
	parseName := oneOf("trace", "debug", "info", "warn", "error")
	name, err := parseName(s)
	if err != nil {
		return 0, err
	}
	return zerolog.ParseLevel(name)
}

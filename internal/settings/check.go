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

// defaultDDPPort is the protocol's own port. WLED and xLights can send to no other.
const defaultDDPPort = "4048"

// reservedPanels would clash with an agent's own topics and device.
var reservedPanels = []string{"agent", "info", "availability"}

// Check returns the configuration and its warnings. The error joins every
// problem, each on a line that starts with the variable's name, and shows no
// password. Having no panel is not a problem here.
func (raw Raw) Check() (Agent, []string, error) {
	r := report{&findings{}, envPrefix}
	agent := Agent{
		ID:              read(r, "ID", raw.ID, "", parseID),
		Broker:          raw.broker(r),
		TopicPrefix:     read(r, "TOPIC_PREFIX", raw.TopicPrefix, topics.DefaultPrefix, parsePrefix),
		DiscoveryPrefix: read(r, "DISCOVERY_PREFIX", raw.DiscoveryPrefix, "homeassistant", parsePrefix),
		StateDir:        stateDir(raw.StateDir),
		IconDir:         strings.TrimSpace(raw.IconDir),
		HTTPAddr:        read(r, "HTTP_ADDR", raw.HTTPAddr, "off", parseListenAddress),
		DDPAddr:         read(r, "DDP_ADDR", raw.DDPAddr, "off", parseStreamAddress),
		LogLevel:        read(r, "LOG_LEVEL", raw.LogLevel, "info", parseLogLevel),
		LogFormat:       read(r, "LOG_FORMAT", raw.LogFormat, "", oneOf("console", "json", "journal")),
	}
	if !read(r, "DISCOVERY", raw.Discovery, "true", parseBool) {
		agent.DiscoveryPrefix = ""
	}

	var names []string
	taken := newClaims()
	for _, panel := range raw.Panels {
		if err := checkPanelName(panel.Name, names); err != nil {
			r.fail(panelsKey, err)
			continue
		}
		names = append(names, panel.Name)
		agent.Panels = append(agent.Panels, panel.check(report{r.findings, prefixOf(panel.Name)}, taken))
	}
	warnOfLookalikes(r, names)

	if err := errors.Join(r.problems...); err != nil {
		return Agent{}, r.warnings, err
	}
	return agent, r.warnings, nil
}

func parseID(id string) (string, error) {
	if id == reservedID {
		return "", fmt.Errorf("%q is reserved for the topics of groups", id)
	}
	return id, topics.ValidName(id)
}

func checkPanelName(name string, earlier []string) error {
	if slices.Contains(reservedPanels, name) {
		return fmt.Errorf("%q is reserved; choose another name", name)
	}
	for _, other := range earlier {
		if other == name {
			return fmt.Errorf("%q is listed twice", name)
		}
		if prefixOf(other) == prefixOf(name) {
			return fmt.Errorf("%q and %q would share the variables %s_*", other, name, prefixOf(name))
		}
	}
	return topics.ValidName(name)
}

// warnOfLookalikes finds pairs such as "a" and "a_max", where a variable of one
// reads like the other's. No key ends in another, so it still has one meaning.
func warnOfLookalikes(r report, names []string) {
	for _, owner := range names {
		own := variables(prefixOf(owner), panelKeys())
		for _, other := range names {
			i := slices.IndexFunc(own, func(name string) bool { return strings.HasPrefix(name, prefixOf(other)+"_") })
			if i >= 0 && len(other) > len(owner) {
				r.warnf(panelsKey, "%s belongs to %q, although it reads like a setting of %q", own[i], owner, other)
			}
		}
	}
}

func stateDir(dir string) string {
	switch {
	case isOff(dir):
		return ""
	case isSet(dir):
		return strings.TrimSpace(dir)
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

// parseStreamAddress also takes "on" or a bare IP address, for DDP's own port.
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
	name, err := oneOf("trace", "debug", "info", "warn", "error")(s)
	if err != nil {
		return 0, err
	}
	return zerolog.ParseLevel(name)
}

// reservedID is the topic level under which groups live.
const reservedID = "group"

// Package topics is ledagent's wire contract: the names of its MQTT topics and
// the payloads that it publishes. Go clients can use it as it is.
package topics

import "strings"

const (
	// DefaultPrefix is the first level of every topic unless configured otherwise.
	DefaultPrefix = "ledagent"
	// AllPanels is the group that every panel belongs to.
	AllPanels = "all"
	// MaxPayload is the size in bytes of the largest command that an agent takes.
	MaxPayload = 8 << 20

	groupLevel = "group"
	setLevel   = "set"
)

// Command names something that a panel can be told to do.
type Command string

// The commands. Each has the topic <base>/<command>/set, but for [Light],
// whose topic is <base>/set.
const (
	Light      Command = "light"
	Brightness Command = "brightness"
	Frame      Command = "frame"
	Breath     Command = "breath"
	Text       Command = "text"
	Draw       Command = "draw"
	Notify     Command = "notify"
	Scan       Command = "scan"
	Identify   Command = "identify"
	Configure  Command = "config"
	// Page sets one page, and has its name in the topic: see [Base.Page].
	Page  Command = "page"
	Pages Command = "pages"
)

// Commands lists every command.
func Commands() []Command {
	return []Command{Light, Brightness, Frame, Breath, Text, Draw, Notify, Scan, Identify, Configure, Page, Pages}
}

// Status names something that an agent or a panel publishes.
type Status string

// The status topics. An agent has the first two; a panel has them all.
const (
	StatusAvailability Status = "availability"
	StatusInfo         Status = "info"
	StatusState        Status = "state"
	StatusConfig       Status = "config"
	StatusFaults       Status = "faults"
	StatusThermal      Status = "thermal"
	StatusPreview      Status = "preview"
	StatusPages        Status = "pages"
	StatusEvent        Status = "event"
	StatusResult       Status = "result"
)

// Retained reports whether the broker keeps the last message of this status.
func (s Status) Retained() bool { return s != StatusEvent && s != StatusResult }

// RetainedStatuses lists the retained topics of a panel.
func RetainedStatuses() []Status {
	return []Status{
		StatusAvailability, StatusState, StatusConfig, StatusFaults, StatusThermal, StatusPreview, StatusPages, StatusInfo,
	}
}

// Base is the root of the topics of an agent, a panel or a group.
type Base string

// Agent returns the base of an agent.
func Agent(prefix, agent string) Base { return Base(prefix + "/" + agent) }

// Panel returns the base of one of an agent's panels.
func Panel(prefix, agent, panel string) Base { return Base(prefix + "/" + agent + "/" + panel) }

// Group returns the base under which a command reaches every panel of a group.
func Group(prefix, group string) Base { return Panel(prefix, groupLevel, group) }

// Status returns the topic on which s is published.
func (b Base) Status(s Status) string { return string(b) + "/" + string(s) }

// Command returns the topic that takes c.
func (b Base) Command(c Command) string {
	if c == Light {
		return string(b) + "/" + setLevel
	}
	return string(b) + "/" + string(c) + "/" + setLevel
}

// Page returns the topic that takes the page of that name.
func (b Base) Page(name string) string { return b.Command(Page + "/" + Command(name)) }

// Address is a topic taken apart. It has either an Agent or a Group, and
// either a Command or a Status. Panel is empty on an agent's own status.
type Address struct {
	Agent, Panel string
	Group        string
	Command      Command
	Status       Status
	// Page is the name in a [Page] command's topic.
	Page string
}

// Parse takes a topic under prefix apart. It goes by shape alone, so the
// command or status may be one that this version does not know.
func Parse(prefix, topic string) (Address, bool) {
	rest, ok := strings.CutPrefix(topic, prefix)
	if !ok || !strings.HasPrefix(rest, "/") || strings.HasSuffix(rest, "/") {
		return Address{}, false
	}
	// owner is an agent's id or "group", and name is a panel's or a group's.
	owner, rest, _ := strings.Cut(rest[1:], "/")
	name, rest, _ := strings.Cut(rest, "/")
	if owner == "" || name == "" {
		return Address{}, false
	}
	command, page, isCommand := parseCommand(rest)
	switch {
	case isCommand && owner == groupLevel:
		return Address{Group: name, Command: command, Page: page}, true
	case isCommand:
		return Address{Agent: owner, Panel: name, Command: command, Page: page}, true
	case owner == groupLevel || strings.Contains(rest, "/"):
		return Address{}, false // a group has no status, and a status has one level
	case rest == "":
		return Address{Agent: owner, Status: Status(name)}, true
	default:
		return Address{Agent: owner, Panel: name, Status: Status(rest)}, true
	}
}

// parseCommand reads the levels of a topic that follow a panel or a group: "set",
// "<command>/set" or "page/<name>/set".
func parseCommand(levels string) (command Command, page string, ok bool) {
	if levels == setLevel {
		return Light, "", true
	}
	levels, ok = strings.CutSuffix(levels, "/"+setLevel)
	if !ok {
		return "", "", false
	}
	name, page, hasPage := strings.Cut(levels, "/")
	if name == "" {
		return "", "", false
	}
	if hasPage && (Command(name) != Page || page == "" || strings.Contains(page, "/")) {
		return "", "", false
	}
	return Command(name), page, true
}

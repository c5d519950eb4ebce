package retained

import (
	"cmp"
	"slices"

	"ledagent/topics"
)

// Key names a command topic as one panel sees it. It is part of the state file.
type Key struct {
	// Group is empty on the panel's own topics.
	Group   string         `json:"group,omitempty"`
	Command topics.Command `json:"command,omitempty"`
	// Page is the name in a page's topic.
	Page string `json:"page,omitempty"`
}

// replayOrder is the order of the commands of one group or panel. Brightness also
// turns the light on, so it must come before the light's command, which may say OFF.
var replayOrder = []topics.Command{
	topics.Configure, topics.Frame, topics.Text, topics.Draw, topics.Page, topics.Pages, topics.Notify,
	topics.Breath, topics.Brightness, topics.Light,
}

// compareKeys gives the order in which replays take effect: the group "all", the
// other groups by name, and then the panel's own topics. A broker replays in any
// order, and this one makes every agent end on the same state.
func compareKeys(a, b Key) int {
	return cmp.Or(
		cmp.Compare(a.precedence(), b.precedence()),
		cmp.Compare(a.Group, b.Group),
		cmp.Compare(slices.Index(replayOrder, a.Command), slices.Index(replayOrder, b.Command)),
		cmp.Compare(a.Command, b.Command),
		cmp.Compare(a.Page, b.Page),
	)
}

// precedence is higher for the topics that win.
func (k Key) precedence() int {
	switch k.Group {
	case topics.AllPanels:
		return 0
	case "":
		return 2
	default:
		return 1
	}
}

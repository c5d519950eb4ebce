package service

import (
	"os"

	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

// IDSource says where an agent's id comes from.
type IDSource int

// The sources, in the order in which an agent tries them.
const (
	// FromSetting is LEDAGENT_ID.
	FromSetting IDSource = iota
	// FromState is the id that the agent saved at its first start.
	FromState
	// FromHostName is for an agent that has not saved an id.
	FromHostName
)

// ID returns the id that an agent with these settings has, or will take when it
// starts. It follows the same rules as the agent, but saves nothing.
//
// An error means that the saved id cannot be read. The id from the host name is
// returned with it, as the best guess.
func ID(s settings.Agent) (string, IDSource, error) {
	if s.ID != "" {
		return s.ID, FromSetting, nil
	}
	host, _ := os.Hostname() // SafeID has a fallback for an empty name
	if s.StateDir == "" {
		return topics.SafeID(host), FromHostName, nil
	}
	saved, err := store.ReadID(s.StateDir)
	if err != nil || topics.ValidName(saved) != nil {
		return topics.SafeID(host), FromHostName, err
	}
	return saved, FromState, nil
}

package fleet

// Unknown is the status of an agent or a panel that has no availability on the broker.
const Unknown = "unknown"

// Agent is what the broker knows of an agent.
type Agent struct {
	ID string `json:"id"`
	// Status is [topics.Online], [topics.Offline] or [Unknown].
	Status  string  `json:"status"`
	Version string  `json:"version"`
	Host    string  `json:"host"`
	Panels  []Panel `json:"panels"`
}

// Panel is what the broker knows of a panel.
type Panel struct {
	Name string `json:"name"`
	// Status has the same values as an agent's. While the agent is not online,
	// it is the agent's status.
	Status string   `json:"status"`
	Chip   string   `json:"chip"`
	Width  int      `json:"width"`
	Height int      `json:"height"`
	Groups []string `json:"groups"`
	// Faults and Heat are nil if their topic is missing or cannot be decoded.
	Faults *Faults `json:"faults"`
	Heat   *Heat   `json:"heat"`
}

// Faults sums up [topics.Faults].
type Faults struct {
	Problem bool `json:"problem"`
	// Open and Short are nil if the chips cannot find broken LEDs.
	Open  *int     `json:"open,omitempty"`
	Short *int     `json:"short,omitempty"`
	Flags []string `json:"flags"`
}

// Heat has the main figures of [topics.Thermal].
type Heat struct {
	JunctionC float64 `json:"junction_c"`
	CurrentMA float64 `json:"current_ma"`
	Limited   bool    `json:"limited"`
	Shutdown  bool    `json:"shutdown"`
}

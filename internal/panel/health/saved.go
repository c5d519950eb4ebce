package health

import (
	"time"

	"ledagent/hw"
	"ledagent/topics"
)

// Saved is the keeper's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	Broken    []savedFault `json:"broken,omitempty"`
	ScannedAt time.Time    `json:"scanned_at,omitzero"`
}

type savedFault struct {
	Chip  int  `json:"chip"`
	Dot   int  `json:"dot"`
	Short bool `json:"short,omitempty"`
}

// Save returns the result of the last scan, which outlasts a restart.
func (k *Keeper) Save() Saved {
	saved := Saved{ScannedAt: k.scannedAt}
	for _, fault := range k.broken {
		saved.Broken = append(saved.Broken, savedFault(fault))
	}
	return saved
}

// Restore takes back what [Keeper.Save] returned, and returns the faults in it.
func (k *Keeper) Restore(saved Saved) topics.Faults {
	for _, fault := range saved.Broken {
		k.broken = append(k.broken, hw.Fault(fault))
	}
	k.scannedAt = saved.ScannedAt
	k.rebuildFaults()
	return k.faults
}

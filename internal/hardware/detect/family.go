package detect

import (
	"slices"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/preset"
)

// family is a list of parts that have the same addresses, and that no probe can
// tell apart. It is never empty.
type family []hw.Part

// families groups the parts on one kind of bus.
func families(wire hw.Wire) []family {
	var all []family
	for _, part := range parts.All() {
		if part.Wire != wire {
			continue
		}
		i := slices.IndexFunc(all, func(f family) bool { return f[0].FirstAddress == part.FirstAddress })
		if i >= 0 {
			all[i] = append(all[i], part)
		} else {
			all = append(all, family{part})
		}
	}
	return all
}

func (f family) names() []string {
	var names []string
	for _, part := range f {
		names = append(names, part.Name)
	}
	return names
}

// boardsAt lists the boards that can have a chip of the family at an address.
// Boards that are sold with that address come before those that need a jumper for it.
func (f family) boardsAt(address uint16) []string {
	var byDefault, byJumper []string
	for _, board := range preset.All() {
		if !slices.Contains(f.names(), board.Chip) || !slices.Contains(board.Addresses, address) {
			continue
		}
		if address == board.Addresses[0] {
			byDefault = append(byDefault, board.Name)
		} else {
			byJumper = append(byJumper, board.Name)
		}
	}
	return append(byDefault, byJumper...)
}

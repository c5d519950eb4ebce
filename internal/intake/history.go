package intake

import (
	"hash/crc64"
	"slices"

	"ledagent/topics"
)

// liveMemory is how many distinct live payloads are remembered for a topic.
const liveMemory = 256

// history remembers the commands that were carried out, so that a retained one
// cannot undo a later one at a reconnect. MQTT 3.1.1 does not say that a live
// message is retained, so it has to go by content.
type history map[route]*payloads

// route is a command topic. The group is empty on the panel's own.
type route struct {
	group   string
	command topics.Command
}

// payloads holds checksums. The live ones are in order of age, newest last.
type payloads struct {
	replay uint64
	live   []uint64
}

// The checksums are in the state file, so this function cannot change.
var checksumTable = crc64.MakeTable(crc64.ECMA)

// repeats reports whether m is the replay of a command that was carried out.
func (h history) repeats(m Message) bool {
	seen := h[m.route()]
	if !m.Replay || seen == nil {
		return false
	}
	sum := crc64.Checksum(m.Payload, checksumTable)
	if slices.Contains(seen.live, sum) {
		seen.replay = sum // it must outlast the live ones
	}
	return sum == seen.replay
}

func (h history) remember(m Message) {
	seen := h[m.route()]
	if seen == nil {
		seen = &payloads{}
		h[m.route()] = seen
	}
	sum := crc64.Checksum(m.Payload, checksumTable)
	if m.Replay {
		seen.replay = sum
		return
	}
	if i := slices.Index(seen.live, sum); i >= 0 {
		seen.live = slices.Delete(seen.live, i, i+1)
	} else if len(seen.live) >= liveMemory {
		seen.live = slices.Delete(seen.live, 0, 1)
	}
	seen.live = append(seen.live, sum)
}

// forget lets a command that was not carried out after all be replayed.
func (h history) forget(j *job) {
	seen := h[j.route]
	if seen == nil {
		return
	}
	sum := crc64.Checksum(j.Payload, checksumTable)
	seen.live = slices.DeleteFunc(seen.live, func(other uint64) bool { return other == sum })
	if seen.replay == sum {
		seen.replay = 0
	}
}

// KeepGroups forgets the groups that the panel has left, so that joining one
// again brings its retained commands back.
func (in *Intake) KeepGroups(groups []string) {
	for r := range in.history {
		if r.group != "" && r.group != topics.AllPanels && !slices.Contains(groups, r.group) {
			delete(in.history, r)
		}
	}
}

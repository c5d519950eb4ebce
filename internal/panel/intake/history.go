package intake

import (
	"hash/crc64"
	"maps"
	"slices"

	"ledagent/internal/command"
	"ledagent/topics"
)

const (
	// liveMemory is how many distinct live payloads are remembered for a topic.
	liveMemory = 256
	// manyRoutes is more than a panel uses, unless its pages keep getting new names.
	manyRoutes = 256
)

// history tells a retained command that was carried out from one that is new,
// so that a reconnect neither undoes a later command nor misses one.
//
// MQTT 3.1.1 does not say whether a live message is retained. The agent finds
// out soon after, by subscribing again; until then any of them may be.
type history struct {
	routes map[route]*record
	// setBy has, for each aspect, the checksum of the last command that set it.
	setBy [8]uint64
	// groups is the panel's, and replayed those whose retained commands it has had.
	groups, replayed []string
	// regrouped is set when groups may have changed, and reconfigured by any
	// config but a group's replay.
	regrouped, reconfigured bool
}

// route is a command topic. The group is empty on the panel's own.
type route struct {
	group   string
	command topics.Command
	page    string
}

// record holds the checksums of a topic's commands that were carried out.
type record struct {
	// retained is the one that the broker was last seen to keep, or 0.
	retained uint64
	// live are those that have come since, newest last.
	live []uint64

	// heard is set once anything has come on this connection. From then on the
	// panel has had all that is retained, and a replay only tells which that is.
	heard bool
	// replayed is set if a replay has come since the last live message.
	replayed bool
	// passed is the last that was not carried out, and so may be tried again.
	passed uint64
	// gone is set if the broker sent nothing, though it may yet do so late.
	gone bool
}

// The checksums are in the state file, so this function cannot change.
var checksumTable = crc64.MakeTable(crc64.ECMA)

func checksum(payload []byte) uint64 { return crc64.Checksum(payload, checksumTable) }

func (h *history) record(r route) *record {
	if h.routes[r] == nil {
		h.routes[r] = &record{}
	}
	return h.routes[r]
}

// heard notes a live message.
func (h *history) heard(r route) *record {
	rec := h.record(r)
	if rec.gone { // it was deleted, so it is no longer the one to skip
		rec.retained, rec.live, rec.gone = 0, rec.live[:0], false
	}
	rec.heard, rec.replayed = true, false
	return rec
}

// accepted notes a command that is carried out.
func (h *history) accepted(m Message, sets command.Aspect) {
	sum := m.checksum()
	h.set(sets, sum)
	h.reconfigured = h.reconfigured || sets&command.Settings != 0 && (!m.Replay || m.Group == "")
	if m.Replay {
		h.record(m.route()).retained = sum
		return
	}
	rec := h.heard(m.route())
	if i := slices.Index(rec.live, sum); i >= 0 {
		rec.live = slices.Delete(rec.live, i, i+1)
	} else if len(rec.live) >= liveMemory {
		rec.live = slices.Delete(rec.live, 0, 1)
	}
	if rec.live = append(rec.live, sum); rec.passed == sum {
		rec.passed = 0
	}
}

func (h *history) set(aspects command.Aspect, sum uint64) {
	for i := range h.setBy {
		if aspects>>i&1 != 0 {
			h.setBy[i] = sum
		}
	}
}

// passed notes a command that left nothing to remember, and reports whether that is a change.
func (h *history) passed(m Message) bool {
	rec := h.record(m.route())
	if rec.passed = m.checksum(); !m.Replay {
		h.heard(m.route())
		return false
	}
	return rec.keeps(0)
}

// keeps notes what the broker retains, and reports whether that is a change.
func (rec *record) keeps(sum uint64) (changed bool) {
	changed, rec.retained = rec.retained != sum, sum
	return changed
}

// replay notes a replay. It is news unless the panel has had it.
func (h *history) replay(m Message) (news, changed bool) {
	rec, sum := h.record(m.route()), m.checksum()
	news = !rec.heard && sum != rec.retained && !slices.Contains(rec.live, sum)
	if changed = !rec.heard && len(rec.live) > 0; !rec.heard {
		rec.live = rec.live[:0]
	}
	if rec.heard, rec.replayed, rec.gone = true, true, false; sum == rec.passed {
		sum = 0
	}
	return news, !news && rec.keeps(sum) || changed
}

// checked notes that the broker has been asked what it retains, and reports whether that is a change.
func (h *history) checked(r route) (changed bool) {
	rec := h.record(r)
	changed, rec.live, rec.gone = len(rec.live) > 0, rec.live[:0], false
	if !rec.replayed {
		changed = rec.keeps(0) || changed
	}
	if rec.retained == 0 && len(h.routes) > manyRoutes {
		delete(h.routes, r)
	}
	return changed
}

// forget lets a command be replayed after all.
func (h *history) forget(sum uint64) {
	for _, rec := range h.routes {
		if rec.live = slices.DeleteFunc(rec.live, func(other uint64) bool { return other == sum }); rec.retained == sum {
			rec.retained = 0
		}
	}
}

func (h *history) isMember(group string) bool {
	return group == "" || group == topics.AllPanels || slices.Contains(h.groups, group)
}

// SetGroups says which groups the panel is in.
func (in *Intake) SetGroups(groups []string) { in.history.groups, in.history.regrouped = groups, true }

// leaveGroups forgets the groups that the panel has left, so that joining one
// again brings its retained commands back. A group's config is forgotten only
// once the panel is told to move by other means, or groups that send their
// members on to each other would do so for ever.
func (h *history) leaveGroups() {
	if h.regrouped {
		maps.DeleteFunc(h.routes, func(r route, rec *record) bool {
			rec.heard = rec.heard && h.isMember(r.group)
			return !h.isMember(r.group) && (r.command != topics.Configure || h.reconfigured)
		})
		h.replayed = slices.DeleteFunc(slices.Clone(h.replayed), func(group string) bool { return !h.isMember(group) })
	}
	h.regrouped, h.reconfigured = false, false
}

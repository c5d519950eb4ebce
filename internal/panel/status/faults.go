package status

import (
	"slices"

	"ledagent/internal/panel/health"
	"ledagent/topics"
)

// RestoreFaults takes the faults from before a restart, so that finding them again
// causes no event.
func (r *Reporter) RestoreFaults(faults topics.Faults) {
	r.locked(func() { r.snapshot.Faults = faults })
}

// Faults publishes the faults and the availability if they have changed. A new
// fault, and the end of the last, are also logged and announced by an event.
func (r *Reporter) Faults(faults *topics.Faults, available bool) {
	if r.faultsSent && available == r.snapshot.Available && sameFaults(faults, &r.snapshot.Faults) {
		return
	}
	before := r.snapshot.Faults
	r.locked(func() {
		r.snapshot.Faults = *faults
		r.snapshot.Available = available
	})
	availability := topics.Offline
	if available {
		availability = topics.Online
	}
	r.Publish(topics.StatusFaults, faults)
	r.send(topics.StatusAvailability, []byte(availability))
	r.faultsSent = true
	r.heat.stale = true // a chip that is down no longer counts
	r.Changes++
	r.announce(before, *faults)
}

func (r *Reporter) announce(before, now topics.Faults) {
	switch {
	case worsened(before, now):
		line := r.log.Warn()
		if !now.NoScan {
			line = line.Int("open", len(now.Open)).Int("short", len(now.Short))
		}
		line.Strs("details", now.Details).Msg("the panel has a fault")
		r.Publish(topics.StatusEvent, topics.Event{Type: topics.EventFault})
	case before.Problem && !now.Problem:
		r.log.Info().Msg("the panel has recovered")
		r.Publish(topics.StatusEvent, topics.Event{Type: topics.EventRecovered})
	}
}

// worsened reports whether now has a fault that before lacks. Details are only
// counted, since the words for one fault may change at every try.
func worsened(before, now topics.Faults) bool {
	isNewFlag := func(flag topics.Flag) bool { return !slices.Contains(before.Flags, flag) }
	return hasNewLED(before.Open, now.Open) ||
		hasNewLED(before.Short, now.Short) ||
		len(now.Details) > len(before.Details) ||
		slices.ContainsFunc(now.Flags, isNewFlag)
}

// hasNewLED compares LEDs by their pins, which a rotation does not change.
func hasNewLED(before, now []topics.LED) bool {
	for _, led := range now {
		if _, found := slices.BinarySearchFunc(before, led, health.CompareByPin); !found {
			return true
		}
	}
	return false
}

// Package status says what a panel publishes, and when. It is told how the panel
// is at every step, and finds what has changed by comparing.
package status

import (
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"ledagent/internal/panel/health"
	"ledagent/topics"
)

// Reporter publishes one panel's status. Only its methods that say so are for
// more than one goroutine.
type Reporter struct {
	send func(topics.Status, []byte)
	log  zerolog.Logger
	// refusals limits the error results under a flood.
	refusals *rate.Limiter
	heat     heat
	preview  preview
	// Changes counts the changes of the state, the pages and the faults.
	Changes uint64

	// mu guards what other goroutines may read.
	mu        sync.Mutex
	snapshot  Snapshot
	counts    Counts
	steppedAt time.Time
	// faultsSent is clear while the faults are still those of the run before.
	faultsSent bool
}

// New returns a reporter. Any goroutine may call send, which must not block.
func New(name string, send func(topics.Status, []byte), log zerolog.Logger) *Reporter {
	return &Reporter{
		send: send, log: log, refusals: rate.NewLimiter(20, 100), heat: newHeat(),
		snapshot: Snapshot{Name: name}, steppedAt: time.Now(),
	}
}

// Publish sends v as JSON, from any goroutine.
func (r *Reporter) Publish(status topics.Status, v any) {
	payload, err := json.Marshal(v)
	if err != nil {
		r.log.Error().Err(err).Str("status", string(status)).Msg("cannot encode a status")
		return
	}
	r.send(status, payload)
}

// Result publishes a result, from any goroutine. A good frame has one only if it asks, with an id.
func (r *Reporter) Result(result topics.Result) {
	if !result.OK {
		r.locked(func() { r.counts.Refused++ })
		if !r.refusals.Allow() {
			return
		}
		r.log.Warn().Str("command", string(result.Command)).Str("error", result.Error).Msg("refused a command")
	}
	if !result.OK || result.Command != topics.Frame || result.ID != "" {
		r.Publish(topics.StatusResult, result)
	}
}

// State publishes the state if it has changed.
func (r *Reporter) State(state *topics.State) {
	if sameState(state, &r.snapshot.State) {
		return
	}
	kept := *state
	if kept.Breath = append([]topics.BreathSlot{}, state.Breath...); state.Color != nil {
		kept.Color = new(*state.Color)
	}
	r.locked(func() { r.snapshot.State = kept })
	r.Publish(topics.StatusState, kept)
	r.Changes++
}

// Pages publishes the list of pages if it has changed.
func (r *Reporter) Pages(list topics.PageList) {
	if last := r.snapshot.Pages; last.Pages != nil && list.Paused == last.Paused && slices.Equal(list.Pages, last.Pages) {
		return
	}
	list.Pages = append([]string{}, list.Pages...)
	r.locked(func() { r.snapshot.Pages = list })
	r.Publish(topics.StatusPages, list)
	r.Changes++
}

// Event publishes an event of the scene.
func (r *Reporter) Event(e topics.Event) {
	if r.Publish(topics.StatusEvent, e); e.Type == topics.EventCountdownFinished {
		r.Changes++ // it must not be announced again after a restart
	}
}

// KnownFaults names the faults that are no news.
func (r *Reporter) KnownFaults(faults topics.Faults) { r.locked(func() { r.snapshot.Faults = faults }) }

// Faults publishes the faults and the availability, with an event, if they have changed.
func (r *Reporter) Faults(faults *topics.Faults, available bool) {
	if r.faultsSent && available == r.snapshot.Available && sameFaults(faults, &r.snapshot.Faults) {
		return
	}
	before, availability := r.snapshot.Faults, topics.Offline
	if available {
		availability = topics.Online
	}
	r.locked(func() { r.snapshot.Faults, r.snapshot.Available = *faults, available })
	r.Publish(topics.StatusFaults, faults)
	r.send(topics.StatusAvailability, []byte(availability))
	r.faultsSent, r.heat.stale = true, true
	r.Changes++

	switch {
	case worsened(before, *faults):
		line := r.log.Warn()
		if !faults.NoScan {
			line = line.Int("open", len(faults.Open)).Int("short", len(faults.Short))
		}
		line.Strs("details", faults.Details).Msg("the panel has a fault")
		r.Publish(topics.StatusEvent, topics.Event{Type: topics.EventFault})
	case before.Problem && !faults.Problem:
		r.log.Info().Msg("the panel has recovered")
		r.Publish(topics.StatusEvent, topics.Event{Type: topics.EventRecovered})
	}
}

// worsened reports whether now has a fault that before lacks. An LED is known by
// its pins, which a rotation does not change. Details are only counted, since
// the words for one fault may change at every try.
func worsened(before, now topics.Faults) bool {
	anyNew := func(before, now []topics.LED) bool {
		return slices.ContainsFunc(now, func(led topics.LED) bool {
			_, found := slices.BinarySearchFunc(before, led, health.ByPin)
			return !found
		})
	}
	return anyNew(before.Open, now.Open) || anyNew(before.Short, now.Short) || len(now.Details) > len(before.Details) ||
		slices.ContainsFunc(now.Flags, func(f topics.Flag) bool { return !slices.Contains(before.Flags, f) })
}

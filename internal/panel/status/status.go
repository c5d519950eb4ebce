// Package status decides what a panel publishes, and when. It is told how the
// panel is at every step, and finds what has changed by comparing.
//
// status.go has the results, the state and the pages, faults.go the faults and the
// availability, heat.go the estimate of current and temperature, and preview.go
// the image. snapshot.go keeps a copy of it all for the web page and the metrics.
package status

import (
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"ledagent/topics"
)

// Under a flood of bad commands, only so many are answered and logged.
const (
	refusalsPerSecond = 20
	refusalBurst      = 100
)

// Reporter publishes one panel's status. It belongs to the panel's goroutine,
// except for the methods that say "any goroutine".
type Reporter struct {
	// Changes counts the published changes that also change the saved state: those
	// of the state, the pages and the faults, and the ends of countdowns.
	Changes uint64

	send     func(topics.Status, []byte)
	log      zerolog.Logger
	refusals *rate.Limiter
	heat     heat
	preview  preview
	// faultsSent is clear while snapshot has the faults from before the restart.
	faultsSent bool

	// mu guards the fields below. Only the panel's goroutine writes snapshot, so it
	// may read that without the lock.
	mu        sync.Mutex
	snapshot  Snapshot
	counts    Counts
	steppedAt time.Time
}

// New returns a reporter. Any goroutine may call send, which must not block.
func New(name string, send func(topics.Status, []byte), log zerolog.Logger) *Reporter {
	return &Reporter{
		send:      send,
		log:       log,
		refusals:  rate.NewLimiter(refusalsPerSecond, refusalBurst),
		heat:      newHeat(),
		snapshot:  Snapshot{Name: name},
		steppedAt: time.Now(),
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

// Info publishes what kind of panel this is. levels is the size of its picture.
func (r *Reporter) Info(info topics.PanelInfo, levels int) {
	r.locked(func() {
		r.snapshot.Info = info
		r.snapshot.Light = make([]float32, levels)
	})
	r.Publish(topics.StatusInfo, info)
	r.preview.levels = nil // the same levels may now have another shape
}

// Result publishes the result of a command, from any goroutine. A good frame gets
// none unless it has an id, since frames come in streams.
func (r *Reporter) Result(result topics.Result) {
	if !result.OK {
		r.refuse(result)
		return
	}
	if result.Command != topics.Frame || result.ID != "" {
		r.Publish(topics.StatusResult, result)
	}
}

func (r *Reporter) refuse(result topics.Result) {
	r.locked(func() { r.counts.Refused++ })
	if !r.refusals.Allow() {
		return
	}
	r.log.Warn().Str("command", string(result.Command)).Str("error", result.Error).Msg("refused a command")
	r.Publish(topics.StatusResult, result)
}

// State publishes the state if it has changed.
func (r *Reporter) State(state *topics.State) {
	if sameState(state, &r.snapshot.State) {
		return
	}
	// The scene reuses what the state points to, so this must be a deep copy.
	copied := *state
	copied.Breath = append([]topics.BreathSlot{}, state.Breath...)
	if state.Color != nil {
		copied.Color = new(*state.Color)
	}
	r.locked(func() { r.snapshot.State = copied })
	r.Publish(topics.StatusState, copied)
	r.Changes++
}

// Pages publishes the list of pages the first time, and then if it has changed.
func (r *Reporter) Pages(list topics.PageList) {
	last := r.snapshot.Pages
	sentBefore := last.Pages != nil
	if sentBefore && list.Paused == last.Paused && slices.Equal(list.Pages, last.Pages) {
		return
	}
	list.Pages = append([]string{}, list.Pages...)
	r.locked(func() { r.snapshot.Pages = list })
	r.Publish(topics.StatusPages, list)
	r.Changes++
}

// Event publishes an event of the scene.
func (r *Reporter) Event(event topics.Event) {
	r.Publish(topics.StatusEvent, event)
	if event.Type == topics.EventCountdownFinished {
		r.Changes++ // it is saved, so that a restart does not announce it again
	}
}

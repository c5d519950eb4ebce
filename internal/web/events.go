package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"reflect"
	"slices"
	"time"

	"ledagent/internal/panel/status"
	"ledagent/topics"
)

const (
	// maxEventStreams bounds the work that open browser tabs can cause.
	maxEventStreams = 16
	// pollInterval is how often an event stream looks for changes. It has to poll,
	// because a chip's own breath engine changes the light without any notice.
	pollInterval = 50 * time.Millisecond
	// writeTimeout ends the stream of a client that has stopped reading, which frees its slot.
	writeTimeout = 10 * time.Second
)

// serveEvents streams server-sent events to the page: the whole state at first,
// and then what changes. assets/main.js has a handler for each event:
//
//	agent      an agentEvent, once, at the start
//	connected  true or false: whether the agent is online on its broker
//	panel      a panel's [status.Snapshot], without its light
//	light      a lightEvent
//	answer     a panel's answer to a command, in the demo only
func (s *server) serveEvents(w http.ResponseWriter, r *http.Request) {
	select {
	case s.eventStreamSlots <- struct{}{}:
		defer func() { <-s.eventStreamSlots }()
	default:
		http.Error(w, fmt.Sprintf("%d pages are open already; close one", maxEventStreams), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // A proxying nginx would otherwise hold the events back.
	if r.Method == http.MethodHead {
		return
	}

	stream := newEventStream(s.Config)
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		stream.queueChanges()
		if err := stream.flush(w); err != nil {
			return
		}
		select {
		case <-r.Context().Done():
			return
		case <-ticker.C:
		}
	}
}

// agentEvent is the first event of a stream.
type agentEvent struct {
	ID      string      `json:"id"`
	Version string      `json:"version"`
	Topic   topics.Base `json:"topic"`
	// BrokerHost and BrokerPort are set only in the demo.
	BrokerHost string `json:"broker_host,omitempty"`
	BrokerPort string `json:"broker_port,omitempty"`
}

// lightEvent gives the brightness of each of a panel's LEDs.
type lightEvent struct {
	Name string `json:"name"`
	// Levels comes from [encodeLevels]. JSON carries it as base64.
	Levels []byte `json:"levels"`
}

// eventStream remembers what one client has been sent, in order to send it only changes.
type eventStream struct {
	agent Agent
	demo  *Demo
	// queued holds the encoded events that are still to be written.
	queued bytes.Buffer

	lastConnected bool
	// lastSnapshots is in the order of agent.Panels.
	lastSnapshots []status.Snapshot
	// nextAnswer is the number of the first answer that has not been sent.
	nextAnswer int
}

// newEventStream returns a stream with its opening events queued.
func newEventStream(cfg Config) *eventStream {
	stream := &eventStream{
		agent:         cfg.Agent,
		demo:          cfg.Demo,
		lastConnected: cfg.Agent.Connected(),
		lastSnapshots: make([]status.Snapshot, len(cfg.Agent.Panels())),
	}
	greeting := agentEvent{
		ID:      cfg.Agent.ID(),
		Version: cfg.Version,
		Topic:   topics.Agent(cfg.TopicPrefix, cfg.Agent.ID()),
	}
	if cfg.Demo != nil {
		greeting.BrokerHost = cfg.Demo.BrokerHost
		greeting.BrokerPort = cfg.Demo.BrokerPort
		// Skip the answers from before the page was opened.
		_, stream.nextAnswer = cfg.Demo.Remote.AnswersSince(0)
	}
	stream.queue("agent", greeting)
	stream.queue("connected", stream.lastConnected)
	return stream
}

// queueChanges queues an event for each thing that has changed since the last call.
func (e *eventStream) queueChanges() {
	connected := e.agent.Connected()
	if connected != e.lastConnected {
		e.lastConnected = connected
		e.queue("connected", connected)
	}

	for i, p := range e.agent.Panels() {
		snapshot := p.Snapshot()
		e.queuePanelChanges(e.lastSnapshots[i], snapshot)
		e.lastSnapshots[i] = snapshot
	}

	if e.demo != nil {
		answers, next := e.demo.Remote.AnswersSince(e.nextAnswer)
		e.nextAnswer = next
		for _, answer := range answers {
			e.queue("answer", answer)
		}
	}
}

// queuePanelChanges sends the light apart from the rest of a snapshot, because
// the light may change with every frame while the rest seldom does.
func (e *eventStream) queuePanelChanges(before, now status.Snapshot) {
	if !reflect.DeepEqual(withoutLight(before), withoutLight(now)) {
		e.queue("panel", withoutLight(now))
	}
	if !slices.Equal(before.Light, now.Light) {
		e.queue("light", lightEvent{Name: now.Name, Levels: encodeLevels(now.Light)})
	}
}

func withoutLight(s status.Snapshot) status.Snapshot {
	s.Light = nil
	return s
}

// encodeLevels turns each LED's share of full current, from 0 to 1, into a byte.
// The square root gives more steps to dim light, where the eye tells them apart.
// Rounding up keeps an LED that is lit at all from being sent as 0.
func encodeLevels(shares []float32) []byte {
	levels := make([]byte, len(shares))
	for i, share := range shares {
		root := math.Sqrt(float64(min(share, 1)))
		levels[i] = byte(math.Ceil(math.MaxUint8 * root))
	}
	return levels
}

// queue encodes one event. Data that JSON cannot hold, such as a NaN, is skipped.
func (e *eventStream) queue(event string, data any) {
	encoded, err := json.Marshal(data)
	if err != nil {
		return
	}
	fmt.Fprintf(&e.queued, "event: %s\ndata: %s\n\n", event, encoded)
}

// flush writes the queued events to the client.
func (e *eventStream) flush(w http.ResponseWriter) error {
	if e.queued.Len() == 0 {
		return nil
	}
	controller := http.NewResponseController(w)
	// This fails only on a writer that has no deadlines, such as a test's recorder.
	_ = controller.SetWriteDeadline(time.Now().Add(writeTimeout))
	if _, err := e.queued.WriteTo(w); err != nil {
		return err
	}
	return controller.Flush()
}

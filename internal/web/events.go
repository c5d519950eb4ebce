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
	"ledagent/internal/web/remote"
	"ledagent/topics"
)

const (
	// maxViewers bounds the work that open pages can cause.
	maxViewers = 16
	// lookInterval is how often the panels are looked at for a viewer. They are
	// polled because a chip that breathes by itself tells nobody.
	lookInterval = 50 * time.Millisecond
	// writeLimit frees the place of a viewer that has stopped reading.
	writeLimit = 10 * time.Second
)

// events streams what the page shows: all of it at first, and then what changes.
func (s *site) events(w http.ResponseWriter, r *http.Request) {
	select {
	case s.viewers <- struct{}{}:
		defer func() { <-s.viewers }()
	default:
		http.Error(w, fmt.Sprintf("%d pages are open already; close one", maxViewers), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // for nginx
	if r.Method == http.MethodHead {
		return
	}

	v := s.newViewer()
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	for {
		v.look()
		if v.flush(w) != nil {
			return
		}
		select {
		case <-r.Context().Done():
			return
		case <-ticker.C:
		}
	}
}

// viewer is what one page has been told.
type viewer struct {
	*site
	unsent bytes.Buffer

	connected bool
	snapshots []status.Snapshot
	answers   int
}

// agentEvent opens a stream.
type agentEvent struct {
	ID      string      `json:"id"`
	Version string      `json:"version"`
	Topic   topics.Base `json:"topic"`
	// BrokerHost and BrokerPort are set only in the demo.
	BrokerHost string `json:"broker_host,omitempty"`
	BrokerPort string `json:"broker_port,omitempty"`
}

type lightEvent struct {
	Name   string `json:"name"`
	Levels []byte `json:"levels"`
}

func (s *site) newViewer() *viewer {
	v := &viewer{site: s, connected: s.Agent.Connected(), snapshots: make([]status.Snapshot, len(s.Agent.Panels()))}
	hello := agentEvent{ID: s.Agent.ID(), Version: s.Version, Topic: topics.Agent(s.TopicPrefix, s.Agent.ID())}
	if s.Demo != nil {
		hello.BrokerHost, hello.BrokerPort = s.Demo.BrokerHost, s.Demo.BrokerPort
		_, v.answers = s.Demo.Remote.Answers(0)
	}
	v.tell("agent", hello)
	v.tell("connected", v.connected)
	return v
}

func (v *viewer) look() {
	if connected := v.Agent.Connected(); connected != v.connected {
		v.connected = connected
		v.tell("connected", connected)
	}
	for i, p := range v.Agent.Panels() {
		before, now := v.snapshots[i], p.Snapshot()
		v.snapshots[i] = now
		if !reflect.DeepEqual(withoutLight(before), withoutLight(now)) {
			v.tell("panel", withoutLight(now))
		}
		if !slices.Equal(before.Light, now.Light) {
			v.tell("light", lightEvent{now.Name, levels(now.Light)})
		}
	}
	if v.Demo != nil {
		var answers []remote.Answer
		answers, v.answers = v.Demo.Remote.Answers(v.answers)
		for _, a := range answers {
			v.tell("answer", a)
		}
	}
}

// withoutLight leaves out what changes with every frame.
func withoutLight(s status.Snapshot) status.Snapshot {
	s.Light = nil
	return s
}

// levels packs shares of current into bytes. The square root spends them where
// the eye tells steps apart, and rounding up keeps what is lit above 0.
func levels(shares []float32) []byte {
	packed := make([]byte, len(shares))
	for i, share := range shares {
		packed[i] = byte(math.Ceil(255 * math.Sqrt(float64(min(share, 1)))))
	}
	return packed
}

func (v *viewer) tell(event string, data any) {
	if text, err := json.Marshal(data); err == nil {
		fmt.Fprintf(&v.unsent, "event: %s\ndata: %s\n\n", event, text)
	}
}

func (v *viewer) flush(w http.ResponseWriter) error {
	if v.unsent.Len() == 0 {
		return nil
	}
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Now().Add(writeLimit)) // not every writer has one
	if _, err := v.unsent.WriteTo(w); err != nil {
		return err
	}
	return control.Flush()
}

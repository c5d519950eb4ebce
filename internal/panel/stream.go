package panel

import (
	"sync"

	"ledagent/internal/panel/schedule"
)

// streamFrame is the newest frame of a live stream. One that no step has shown yet
// is overwritten by the next.
type streamFrame struct {
	mu  sync.Mutex
	rgb []byte
	// fresh is set until a step has shown rgb.
	fresh bool
}

// DeliverStream hands over a frame of a live stream, which it copies. It does not block.
func (p *Panel) DeliverStream(rgb []byte) {
	p.stream.mu.Lock()
	p.stream.rgb = append(p.stream.rgb[:0], rgb...)
	p.stream.fresh = true
	p.stream.mu.Unlock()
	p.intake.Wake()
}

// showStream gives the scene a live stream's frame, if a new one has come.
func (p *Panel) showStream(t *schedule.Tick) {
	p.stream.mu.Lock()
	defer p.stream.mu.Unlock()
	if p.stream.fresh {
		p.stream.fresh = false
		p.scene.ShowStream(t, p.stream.rgb)
	}
}

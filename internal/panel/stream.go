package panel

import (
	"sync"

	"ledagent/internal/panel/schedule"
)

// streamFrame is the newest frame of a live stream.
type streamFrame struct {
	mu    sync.Mutex
	rgb   []byte
	fresh bool
}

// DeliverStream hands over a frame of a live stream, which it copies. It does not block.
func (p *Panel) DeliverStream(rgb []byte) {
	defer p.intake.Wake()
	p.stream.mu.Lock()
	defer p.stream.mu.Unlock()
	p.stream.rgb, p.stream.fresh = append(p.stream.rgb[:0], rgb...), true
}

func (p *Panel) followStream(t *schedule.Tick) {
	p.stream.mu.Lock()
	defer p.stream.mu.Unlock()
	if p.stream.fresh {
		p.stream.fresh = false
		p.scene.ShowStream(t, p.stream.rgb)
	}
}

package remote

import (
	"sync"
	"time"
)

const (
	// roomAirC and hotAirC are the two readings, as payloads. The second is one
	// degree below the default MAX_TEMP_C, so the limiter dims nearly any picture.
	roomAirC = "25"
	hotAirC  = "109"
	// airRepublishInterval is well within the hour after which the agent takes a reading to be stale.
	airRepublishInterval = 10 * time.Minute
)

// SetHotAir makes the simulated air around a panel hot, or returns it to room
// temperature. It has no effect on a panel without an ambient topic.
func (c *Client) SetHotAir(panel string, hot bool) {
	c.thermometers.setHot(panel, hot)
	c.thermometers.requestPublish()
}

// publishAirTemperatures publishes a reading on the ambient topic of each panel that has one.
func (c *Client) publishAirTemperatures() error {
	for _, p := range c.agent.Panels {
		if p.Ambient.Topic == "" {
			continue
		}
		reading := c.thermometers.reading(p.Name)
		if err := c.Publish(p.Ambient.Topic, []byte(reading)); err != nil {
			return err
		}
	}
	return nil
}

// thermometers holds the simulated air temperature of each panel.
type thermometers struct {
	// publishRequests wakes the connection's loop. It has room for one request,
	// so that requests which come together are served together.
	publishRequests chan struct{}

	mu sync.Mutex
	// hot is keyed by a panel's name.
	hot map[string]bool
}

func newThermometers() *thermometers {
	return &thermometers{publishRequests: make(chan struct{}, 1), hot: map[string]bool{}}
}

// requestPublish asks for all readings to be published soon. It never blocks.
func (t *thermometers) requestPublish() {
	select {
	case t.publishRequests <- struct{}{}:
	default:
	}
}

func (t *thermometers) setHot(panel string, hot bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.hot[panel] = hot
}

func (t *thermometers) reading(panel string) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.hot[panel] {
		return hotAirC
	}
	return roomAirC
}

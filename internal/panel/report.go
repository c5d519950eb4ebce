package panel

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/topics"
)

// reported is what was last published, and what needs to be again.
type reported struct {
	stateStale bool
	faults     topics.Faults
	events     []topics.Event
}

// publish may be called from any goroutine.
func (p *Panel) publish(status topics.Status, v any) {
	payload, err := json.Marshal(v)
	if err != nil {
		p.cfg.Log.Error().Err(err).Str("status", string(status)).Msg("cannot encode a status")
		return
	}
	p.cfg.Outlet.Publish(status, payload)
}

// announce queues an event, to follow the status that it is about.
func (p *Panel) announce(e topics.Event) { p.reported.events = append(p.reported.events, e) }

func (p *Panel) report() {
	r := &p.reported
	if r.stateStale {
		r.stateStale = false
		state := p.state()
		p.view.update(func(s *Snapshot) { s.State = state })
		p.publish(topics.StatusState, state)
	}
	if p.health.stale && !p.health.scanning {
		p.reportFaults()
	}
	p.reportHeat()
	p.reportPreview()
	for _, e := range r.events {
		p.publish(topics.StatusEvent, e)
	}
	r.events = r.events[:0]
}

func (p *Panel) state() topics.State {
	s := topics.State{
		State: "OFF", Brightness: p.light.brightness, ColorMode: "brightness",
		Effect: p.content.effect, Text: p.content.text, Breath: []topics.BreathSlot{}, BreathPreset: "off",
	}
	if p.light.on {
		s.State = "ON"
	}
	if color := p.light.color; p.screen.format.Color {
		s.ColorMode, s.Color = "rgb", &color
	}
	for _, slot := range p.breath.slots {
		t := p.timing(slot)
		b := topics.BreathSlot{
			Slot: slot.Slot, Rise: seconds(t.Rise), Hold: seconds(t.Hold), Fall: seconds(t.Fall), Rest: seconds(t.Rest),
			Loops: slot.Timing.Loops, Start: command.PhaseNames[t.Start], End: "off", Engine: string(command.Software),
		}
		if t.EndOn {
			b.End = "on"
		}
		if slot.onChip {
			b.Engine = string(command.Chip)
		}
		s.Breath = append(s.Breath, b)
		if s.BreathPreset = "custom"; slot.Preset != "" && len(p.breath.slots) == 1 {
			s.BreathPreset = slot.Preset
		}
	}
	slices.SortFunc(s.Breath, func(a, b topics.BreathSlot) int { return a.Slot - b.Slot })
	return s
}

func seconds(d time.Duration) float64 { return round(d.Seconds(), 6) }

func round(v float64, digits int) float64 {
	scale := math.Pow10(digits)
	return math.Round(v*scale) / scale
}

func (p *Panel) reportFaults() {
	p.health.stale, p.health.troubles = false, p.display.Troubles()
	before, faults, available := p.reported.faults, p.faults(), p.display.Available()
	p.reported.faults, p.heat.stale = faults, true
	p.view.update(func(s *Snapshot) { s.Faults, s.Available = faults, available })

	p.publish(topics.StatusFaults, faults)
	availability := topics.Offline
	if available {
		availability = topics.Online
	}
	p.cfg.Outlet.Publish(topics.StatusAvailability, []byte(availability))

	switch {
	case worsened(before, faults):
		p.cfg.Log.Warn().Int("open", len(faults.Open)).Int("short", len(faults.Short)).
			Strs("details", faults.Details).Msg("the panel has a fault")
		p.announce(topics.Event{Type: topics.EventFault})
	case before.Problem && !faults.Problem:
		p.cfg.Log.Info().Msg("the panel has recovered")
		p.announce(topics.Event{Type: topics.EventRecovered})
	}
}

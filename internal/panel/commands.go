package panel

import (
	"fmt"

	"ledagent/internal/command"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
)

// handler is the panel's [intake.Handler]. It carries out config and scan, and
// leaves every other command to the scene.
type handler struct {
	*scene.Scene
	panel *Panel
}

// Check refuses what Do would refuse, and changes nothing.
func (h handler) Check(c *command.Command) error {
	switch action := c.Action.(type) {
	case *command.Config:
		_, _, err := h.panel.mergeOverrides(action.Values)
		return err
	case *command.Scan:
		return h.panel.checkCanScan()
	default:
		return h.Scene.Check(c)
	}
}

// Do carries a command out, and may add to its reply or hold that back.
func (h handler) Do(t *schedule.Tick, c *command.Command, reply *intake.Reply) error {
	switch action := c.Action.(type) {
	case *command.Config:
		if err := h.panel.configure(action.Values); err != nil {
			return err
		}
		h.panel.holdUntilSaved(reply)
		return nil
	case *command.Scan:
		if err := h.panel.checkCanScan(); err != nil {
			return err
		}
		h.panel.startScan(reply)
		return nil
	default:
		pending, err := h.Apply(t, c)
		reply.Pending = pending
		return err
	}
}

func (p *Panel) checkCanScan() error {
	if p.display.Spec().NoScan {
		return fmt.Errorf("the %s cannot find broken LEDs: it has no open and short detection", p.cfg.Settings.Part.Name)
	}
	return nil
}

// startScan asks for a scan, and holds the reply back until it is done. If a chip
// is down or the panel stops, that may never happen, so the reply is then sent at
// once, as pending.
func (p *Panel) startScan(reply *intake.Reply) {
	scan := p.health.RequestScan()
	reply.Pending = !p.display.AllChipsUp()
	reply.Ready = func(*schedule.Tick) bool {
		if p.stopping {
			reply.Pending = true
		}
		if scan.Done && scan.Err != nil {
			reply.Fail(scan.Err)
		}
		return reply.Pending || scan.Done
	}
}

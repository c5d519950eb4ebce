package panel

import (
	"fmt"

	"ledagent/internal/command"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
)

// handler takes the commands that are for the panel itself, and leaves the rest to the scene.
type handler struct {
	*scene.Scene
	p *Panel
}

func (h handler) Check(c *command.Command) (err error) {
	switch action := c.Action.(type) {
	case *command.Config:
		_, _, err = h.p.merge(action.Values)
	case *command.Scan:
		if h.p.display.Spec().NoScan {
			err = fmt.Errorf("the %s cannot find broken LEDs: it has no open and short detection", h.p.cfg.Settings.Part.Name)
		}
	default:
		err = h.Scene.Check(c)
	}
	return err
}

func (h handler) Do(t *schedule.Tick, c *command.Command, r *intake.Reply) (err error) {
	switch action := c.Action.(type) {
	case *command.Config:
		err, r.Ready = h.p.configure(action.Values), h.p.onDisk(r)
	case *command.Scan:
		if err = h.Check(c); err == nil {
			r.Ready = h.p.scanned(r)
		}
	default:
		r.Pending, err = h.Apply(t, c)
	}
	return err
}

// scanned asks for a scan, and holds a reply back until it is done. With a chip
// down that could be for ever.
func (p *Panel) scanned(r *intake.Reply) func(*schedule.Tick) bool {
	scan := p.keeper.RequestScan()
	r.Pending = !p.display.AllChipsUp()
	return func(*schedule.Tick) bool {
		if r.Pending = r.Pending || p.stopping; scan.Done && scan.Err != nil {
			r.Fail(scan.Err)
		}
		return r.Pending || scan.Done
	}
}

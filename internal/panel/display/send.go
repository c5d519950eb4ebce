package display

import "ledagent/hw"

// Show puts a picture on every chip that is up, unless they already show it.
// Chips that fail are left for [Display.Reconnect].
//
// It reports whether it sent frames, and whether the picture differs from the
// last. An unchanged picture is sent again after a reconnect, a scan, or a change
// of the limits or the look.
func (d *Display) Show(picture *Picture) (sent, changed bool) {
	changed = !picture.equal(&d.last)
	if !changed && !d.stale {
		return false, false
	}
	d.last.copyFrom(picture)
	d.stale = false

	// A device that fails may stay lit, which leaves less current for the others,
	// so the plan is made again. The loop ends because each failure takes a device
	// down, and nothing here brings one up.
	for {
		d.makePlan(&d.next, picture)
		if d.sendPlan() {
			break
		}
		d.requestResync()
	}
	d.resync = false
	for _, dev := range d.devices {
		if dev.up {
			dev.markHealthy()
		}
	}
	return true, changed
}

// sendPlan takes the chips from the frames shown to the planned ones. It stops
// and returns false as soon as a device fails.
//
// Invariant: the limits hold after every bus transfer, not only at the end,
// because any transfer may be the last that a chip receives. The frames shown
// and the planned ones each keep the limits, but a mix of them need not: a block
// that moves from one chip to another is lit twice if the second chip is written
// first. So nothing gets brighter on any chip until everything that gets darker
// has done so on all of them. Each pass ends on every bus before the next begins.
//
// Most pictures need only the last pass. The order of the others is fixed:
//
//  1. The sync master gives up its role, since slaves must be set up before it.
//  2. Every chip dims to what its two frames have in common.
//  3. Every chip gets its dots with the breath engine stopped. The last pass is
//     then so short that all engines start together.
//  4. The slaves get their roles.
//  5. Every chip gets its planned frame, and with it the master its role.
func (d *Display) sendPlan() bool {
	if d.resync {
		if ok := d.demoteMaster(); !ok {
			return false
		}
	}
	if d.mayExceedLimit && !d.anyOrderKeepsLimits() {
		if ok := d.sendPass(d.dimmedFrame); !ok {
			return false
		}
	}
	if len(d.devices) > 1 && d.breathChanges() {
		if ok := d.sendPass(d.frameWithoutBreath); !ok {
			return false
		}
	}
	if d.resync {
		if ok := d.sendPass(d.frameWithoutMaster); !ok {
			return false
		}
	}
	return d.sendPass(plannedFrame)
}

// sendPass sends a frame to every chip that is up, and reports whether all took it.
func (d *Display) sendPass(frameFor func(*chip) hw.Frame) bool {
	upBefore := d.countUp()
	for _, dev := range d.devices {
		if dev.up {
			dev.stage(frameFor)
		}
	}
	d.forEachDevice((*device).apply)
	return d.countUp() == upBefore
}

func plannedFrame(c *chip) hw.Frame { return *c.next }

func (d *Display) dimmedFrame(c *chip) hw.Frame {
	return d.withholdMasterRole(c.commonFrame())
}

func (d *Display) frameWithoutMaster(c *chip) hw.Frame {
	return d.withholdMasterRole(*c.next)
}

func (d *Display) frameWithoutBreath(c *chip) hw.Frame {
	frame := d.withholdMasterRole(*c.next)
	frame.Breathing = hw.Breathing{}
	return frame
}

// breathChanges reports whether the plan changes the breath program of any device.
func (d *Display) breathChanges() bool {
	for _, dev := range d.devices {
		if dev.up && dev.chips[0].shown.Breathing != dev.chips[0].next.Breathing {
			return true
		}
	}
	return false
}

// syncRole returns a chip's part in the shared scan clock. Without their master,
// slaves would have no clock and go dark, so they use their own until it is back.
func (d *Display) syncRole(chip int) hw.SyncRole {
	switch {
	case !d.config.Sync || !d.devices[0].up:
		return hw.SyncNone
	case chip == 0:
		return hw.SyncMaster
	default:
		return hw.SyncSlave
	}
}

// requestResync has the sync roles, if there are any, given out again with the
// next picture. It follows every device that goes down or comes up.
func (d *Display) requestResync() { d.resync = d.config.Sync }

// withholdMasterRole takes the master's role out of a frame during a resync.
func (d *Display) withholdMasterRole(frame hw.Frame) hw.Frame {
	if d.resync && frame.Sync == hw.SyncMaster {
		frame.Sync = hw.SyncNone
	}
	return frame
}

// demoteMaster stops the master's clock before any slave is touched. It returns
// false if that made the master fail.
func (d *Display) demoteMaster() bool {
	master := d.devices[0]
	if !master.up {
		return true
	}
	if d.mayExceedLimit {
		master.stage(d.dimmedFrame) // the other chips have not dimmed yet
	} else {
		master.stage(d.frameWithoutMaster)
	}
	master.apply()
	return master.up
}

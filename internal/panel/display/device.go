package display

import (
	"time"

	"ledagent/hw"
	"ledagent/internal/board/link"
)

// haltTries is how often a device is told to shut down before it is given up.
const haltTries = 3

// device is one driver, with its chips and what is known of its health.
//
// A device starts down, comes up with connect, and goes down with any error.
// The methods that use the bus do nothing while it is down, except connect and
// halt. Those of devices on different buses run at the same time, so they touch
// nothing outside their own device and its chips.
type device struct {
	link.Link
	driver hw.Device
	// firstChip is the panel's number for chips[0].
	firstChip int
	chips     []*chip
	// outgoing holds the frames that apply sends.
	outgoing []hw.Frame
	// skipReset keeps a new driver from resetting the chips, which would blank them.
	skipReset bool

	// hasConnected is set once a driver has accepted the device as its chip.
	hasConnected bool

	up bool
	// failures counts the errors since a whole picture last got through, and err
	// is the latest of them.
	failures int
	err      error
	// glitch is the cause of a single failure that has been mended, until
	// TakeGlitches collects it.
	glitch error
	// totalFailures counts every error since the start.
	totalFailures uint64
	// retryAt is when an unreachable device may be tried again.
	retryAt time.Time
	// reservedMA bounds what the chips draw while their state is unknown. A chip
	// that is cut off from the bus may well stay lit, so the limiter sets this aside.
	reservedMA float64

	// scanTriesLeft is above 0 while a scan is wanted.
	scanTriesLeft int
}

// markDown takes the device out of use until it is connected again.
func (dev *device) markDown() {
	dev.reservedMA = dev.drawMA()
	dev.up = false
	for _, c := range dev.chips {
		c.known = false
		c.status = hw.Status{}
	}
}

// markFailed is markDown after an error.
func (dev *device) markFailed(err error) {
	dev.markDown()
	dev.failures++
	dev.totalFailures++
	dev.err = err
}

// markHealthy records that a whole picture got through.
func (dev *device) markHealthy() {
	if dev.hasFailed() && !dev.unreachable() {
		dev.glitch = dev.err
	}
	dev.failures = 0
	dev.err = nil
}

// unreachable reports whether the device has failed twice in a row. One failure
// is no fault yet: after noise or a loss of power, connecting again mends it at once.
func (dev *device) unreachable() bool { return dev.failures > 1 }

func (dev *device) hasFailed() bool { return dev.failures > 0 }

// connectDue reports whether the device is down, and it is time to try it.
func (dev *device) connectDue(now time.Time) bool {
	if dev.up {
		return false
	}
	return !dev.unreachable() || !now.Before(dev.retryAt)
}

// drawMA bounds what the device draws now.
func (dev *device) drawMA() float64 {
	total := 0.0
	for _, c := range dev.chips {
		if !c.known {
			return dev.reservedMA
		}
		total += c.currentMA(&c.shown)
	}
	return total
}

// peakOnWayTo bounds what the device draws before, while and after its chips
// take these frames.
func (dev *device) peakOnWayTo(frames []hw.Frame) Load {
	var during, after Load
	for i, c := range dev.chips {
		to := &frames[i]
		switch {
		case !c.known && to.Gain != zeroGain:
			during.addChip(c.worstMA)
		case c.known && !c.latched:
			during.addChip(c.mixMA(&c.shown, to))
		}
		after.addChip(c.currentMA(to))
	}
	return Load{
		PanelMA:   max(dev.drawMA(), during.PanelMA, after.PanelMA),
		HottestMA: max(during.HottestMA, after.HottestMA),
	}
}

// stage chooses the frames that apply will send.
func (dev *device) stage(frameFor func(*chip) hw.Frame) {
	for i, c := range dev.chips {
		dev.outgoing[i] = frameFor(c)
	}
}

// apply sends the staged frames.
func (dev *device) apply() {
	if !dev.up {
		return
	}
	if err := dev.driver.Apply(dev.outgoing); err != nil {
		// The chips may have stopped anywhere between the two frames.
		peak := dev.peakOnWayTo(dev.outgoing)
		dev.markFailed(err)
		dev.reservedMA = peak.PanelMA
		return
	}
	for i, c := range dev.chips {
		c.setShown(&dev.outgoing[i])
	}
}

func (dev *device) connect(now time.Time) {
	dev.retryAt = now.Add(retryInterval)
	if err := dev.driver.Connect(); err != nil {
		dev.markFailed(err)
		return
	}
	dev.up = true
	dev.skipReset = true
	dev.hasConnected = true
}

func (dev *device) poll() {
	if !dev.up {
		return
	}
	statuses, err := dev.driver.Poll()
	if err != nil {
		dev.markFailed(err)
		return
	}
	for i, c := range dev.chips {
		status := statuses[i]
		status.Finished |= c.status.Finished // kept until TakeFinished
		c.status = status
	}
}

func (dev *device) refresh() {
	if !dev.up {
		return
	}
	if err := dev.driver.Refresh(); err != nil {
		dev.markFailed(err)
	}
}

// halt shuts the chips down, and leaves the outcome in dev.err. It tries several
// times, and even a device that is down, because nothing will switch off a chip
// that stays lit after the agent has ended.
func (dev *device) halt() {
	for range haltTries {
		dev.err = dev.tryHalt()
		dev.up = false
		if dev.err == nil {
			return
		}
	}
}

func (dev *device) tryHalt() error {
	if !dev.up {
		if err := dev.driver.Connect(); err != nil {
			return err
		}
	}
	return dev.driver.Halt()
}

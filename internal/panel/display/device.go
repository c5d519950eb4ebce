package display

import (
	"time"

	"ledagent/hw"
)

const haltTries = 3

// device is one driver with its chips and what is known of its health.
type device struct {
	Link
	driver hw.Device
	// first is the panel's number for chips[0].
	first int
	chips []*chip
	// frames is what apply sends.
	frames []hw.Frame
	keep   bool

	up bool
	// failures counts the failures since a picture last went through whole.
	failures int
	err      error
	retryAt  time.Time
	// errors counts every failure.
	errors uint64
	// heldMA bounds what the chips draw while their state is unknown: one that
	// is cut off from the bus may well stay lit.
	heldMA float64

	// scanTries is how often a scan that is due may still be tried.
	scanTries int
}

// drop takes the device out of use until it is connected again.
func (dev *device) drop() {
	dev.heldMA, dev.up = dev.drawMA(), false
	for _, c := range dev.chips {
		c.known, c.status = false, hw.Status{}
	}
}

func (dev *device) fail(err error) {
	dev.drop()
	dev.failures++
	dev.errors++
	dev.err = err
}

// unreachable lets one failure pass: noise and lost power are mended at once.
func (dev *device) unreachable() bool { return dev.failures > 1 }

// drawMA bounds what the device draws now.
func (dev *device) drawMA() (mA float64) {
	for _, c := range dev.chips {
		if !c.known {
			return dev.heldMA
		}
		mA += c.currentMA(&c.shown)
	}
	return mA
}

// peakMA bounds what the device, and its hottest chip, draw on the way to dev.frames.
func (dev *device) peakMA() (total, hottest float64) {
	var after, mixed float64
	for i, c := range dev.chips {
		to := &dev.frames[i]
		mA, mix := c.currentMA(to), 0.0
		switch {
		case !c.known && to.Gain != [3]uint8{}:
			mix = c.worstMA
		case c.known && !c.latched:
			mix = c.mixMA(&c.shown, to)
		}
		after, mixed, hottest = after+mA, mixed+mix, max(hottest, mA, mix)
	}
	return max(dev.drawMA(), after, mixed), hottest
}

func (dev *device) apply() {
	if !dev.up {
		return
	}
	if err := dev.driver.Apply(dev.frames); err != nil {
		peak, _ := dev.peakMA()
		dev.fail(err)
		dev.heldMA = peak
		return
	}
	for i, c := range dev.chips {
		c.took(&dev.frames[i])
	}
}

func (dev *device) connect(now time.Time) {
	dev.retryAt = now.Add(retryInterval)
	if err := dev.driver.Connect(); err != nil {
		dev.fail(err)
		return
	}
	dev.up, dev.keep = true, true
}

// due reports whether it is time to try the device again.
func (dev *device) due(now time.Time) bool {
	return !dev.up && (!dev.unreachable() || !now.Before(dev.retryAt))
}

func (dev *device) poll() {
	if !dev.up {
		return
	}
	statuses, err := dev.driver.Poll()
	if err != nil {
		dev.fail(err)
		return
	}
	for i, c := range dev.chips {
		finished := c.status.Finished
		c.status = statuses[i]
		c.status.Finished |= finished
	}
}

func (dev *device) refresh() {
	if !dev.up {
		return
	}
	if err := dev.driver.Refresh(); err != nil {
		dev.fail(err)
	}
}

// halt tries more than once, and even a device that is down, lest it stay lit.
func (dev *device) halt() {
	for range haltTries {
		if dev.err = nil; !dev.up {
			dev.err = dev.driver.Connect()
		}
		if dev.err == nil {
			dev.err = dev.driver.Halt()
		}
		if dev.up = false; dev.err == nil {
			return
		}
	}
}

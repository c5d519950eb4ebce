package display

import (
	"errors"
	"fmt"
	"slices"

	"ledagent/hw"
)

// scanTries keeps a device that fails only in scans from being scanned for ever.
const scanTries = 3

var errNoRoomToScan = errors.New("MAX_CURRENT_MA or MAX_TEMP_C leaves no room to light even one LED for a scan")

// RequestScan makes a scan for broken LEDs due on every device. One that is down
// is scanned when it is back.
func (d *Display) RequestScan() {
	if d.spec.NoScan {
		return
	}
	for _, dev := range d.devices {
		dev.scanTriesLeft = scanTries
	}
}

// ScanDue reports whether [Display.Scan] has work.
func (d *Display) ScanDue() bool { return slices.ContainsFunc(d.devices, (*device).scanDue) }

// scanDue waits for a first frame, since the limits cannot be kept while the
// chips' registers are unknown.
func (dev *device) scanDue() bool {
	return dev.scanTriesLeft > 0 && dev.up && dev.chips[0].known
}

// Scan tests the LEDs of one device only, so that a large panel keeps taking
// commands between its chips. The picture must then be shown again.
//
// It is given the panel's broken LEDs, and returns that list brought up to date
// for the device. An error means that the device's scan was given up.
func (d *Display) Scan(broken []hw.Fault) ([]hw.Fault, error) {
	i := slices.IndexFunc(d.devices, (*device).scanDue)
	if i < 0 {
		return broken, nil
	}
	dev := d.devices[i]
	dev.scanTriesLeft--
	d.stale = true

	found, err := d.scanDevice(dev)
	if err != nil && !dev.up && dev.scanTriesLeft > 0 {
		return broken, nil // it is tried again when the device is back
	}
	dev.scanTriesLeft = 0
	if err != nil {
		return broken, fmt.Errorf("%s: %w", dev.Name, err)
	}
	return dev.replaceFaults(broken, found), nil
}

// replaceFaults returns a copy of the panel's faults in which found takes the
// place of the device's own. found numbers the chips within the device.
func (dev *device) replaceFaults(faults, found []hw.Fault) []hw.Fault {
	faults = slices.DeleteFunc(slices.Clone(faults), func(fault hw.Fault) bool {
		return fault.Chip >= dev.firstChip && fault.Chip < dev.firstChip+dev.Chips
	})
	for _, fault := range found {
		fault.Chip += dev.firstChip
		faults = append(faults, fault)
	}
	return faults
}

// scanDevice scans one device, lighting as many LEDs at a time as the limits allow.
func (d *Display) scanDevice(dev *device) ([]hw.Fault, error) {
	ledMA := d.config.Circuit.DotMA(d.spec.DotVolts) * d.spec.ScanShare
	leds := 0
	for _, c := range dev.chips {
		leds += c.leds
	}

	needsCurrent := d.spareMA(dev) < float64(leds)*ledMA
	needsMasterClock := d.config.Sync && !dev.chips[0].shown.On
	if needsCurrent || needsMasterClock {
		if ok := d.sendPass(runningDarkFrame); !ok {
			d.requestResync()
		}
	}
	if !dev.up {
		return nil, dev.err
	}

	// The last term keeps the result finite when there are no limits. Its extra
	// LED makes sure that rounding does not split the scan.
	allowedMA := min(d.spareMA(dev), d.limits.ChipMA, float64(leds+1)*ledMA)
	maxLit := int(allowedMA / ledMA)
	if maxLit < 1 {
		return nil, errNoRoomToScan
	}

	found, err := dev.driver.Scan(maxLit)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, err // the chips are as they were
	}
	if err != nil {
		dev.markFailed(err)
		dev.reservedMA = max(dev.reservedMA, float64(maxLit)*ledMA)
		d.requestResync()
		return nil, err
	}
	for _, c := range dev.chips {
		c.shown.Gain = zeroGain // as the driver leaves it
	}
	return found, nil
}

// runningDarkFrame has a chip draw no current, while its scan clock runs.
func runningDarkFrame(c *chip) hw.Frame {
	frame := c.shown
	frame.On = true
	frame.Gain = zeroGain
	return frame
}

// spareMA returns what the other devices leave of the panel's limit.
func (d *Display) spareMA(dev *device) float64 {
	spare := d.limits.PanelMA
	for _, other := range d.devices {
		if other != dev {
			spare -= other.drawMA()
		}
	}
	return max(0, spare)
}

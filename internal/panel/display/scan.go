package display

import (
	"errors"
	"fmt"
	"slices"

	"ledagent/hw"
)

// scanTries keeps a device that fails only in scans from being scanned for ever.
const scanTries = 3

// RequestScan makes a scan due on every device. One that is down is scanned
// when it is back.
func (d *Display) RequestScan() {
	if d.spec.NoScan {
		return
	}
	for _, dev := range d.devices {
		dev.scanTries = scanTries
	}
}

func (dev *device) scanDue() bool { return dev.scanTries > 0 && dev.up && dev.chips[0].known }

// ScanDue reports whether [Display.Scan] has work.
func (d *Display) ScanDue() bool { return slices.ContainsFunc(d.devices, (*device).scanDue) }

// Scan tests the LEDs of one device, so that a large panel keeps taking commands
// between its chips. It returns broken, brought up to date for that device,
// with chips numbered through the panel. The picture must then be shown again.
//
// An error means that the device's scan was given up.
func (d *Display) Scan(broken []hw.Fault) ([]hw.Fault, error) {
	i := slices.IndexFunc(d.devices, (*device).scanDue)
	if i < 0 {
		return broken, nil
	}
	dev := d.devices[i]
	dev.scanTries, d.stale = dev.scanTries-1, true
	found, err := d.scan(dev)
	if err != nil {
		if !dev.up && dev.scanTries > 0 {
			return broken, nil
		}
		dev.scanTries = 0
		return broken, fmt.Errorf("%s: %w", dev.Name, err)
	}
	dev.scanTries = 0
	broken = slices.DeleteFunc(slices.Clone(broken), func(f hw.Fault) bool {
		return f.Chip >= dev.first && f.Chip < dev.first+dev.Chips
	})
	for _, f := range found {
		f.Chip += dev.first
		broken = append(broken, f)
	}
	return broken, nil
}

func (d *Display) scan(dev *device) ([]hw.Fault, error) {
	dotMA := d.config.Circuit.DotMA(d.spec.DotVolts) * d.spec.ScanShare
	fitted := 0
	for _, c := range dev.chips {
		fitted += c.fitted
	}
	// The other chips go dark if the scan needs their current, and are woken if
	// it needs the master's clock.
	if d.spareMA(dev) < float64(fitted)*dotMA || d.config.Sync && !dev.chips[0].shown.On {
		if !d.send(func(c *chip) hw.Frame {
			f := c.shown
			f.On, f.Gain = true, [3]uint8{}
			return f
		}) {
			d.resync = d.config.Sync
		}
	}
	if !dev.up {
		return nil, dev.err
	}
	maxLit := int(min(d.spareMA(dev), d.limits.ChipMA, float64(fitted+1)*dotMA) / dotMA)
	if maxLit < 1 {
		return nil, errors.New("MAX_CURRENT_MA or MAX_TEMP_C leaves no room to light even one LED for a scan")
	}

	found, err := dev.driver.Scan(maxLit)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
	case err != nil:
		dev.fail(err)
		dev.heldMA = max(dev.heldMA, float64(maxLit)*dotMA)
		d.resync = d.config.Sync
	default:
		for _, c := range dev.chips {
			c.shown.Gain = [3]uint8{}
		}
	}
	return found, err
}

// spareMA returns what the other devices leave of the panel's limit.
func (d *Display) spareMA(dev *device) float64 {
	mA := d.limits.PanelMA
	for _, other := range d.devices {
		if other != dev {
			mA -= other.drawMA()
		}
	}
	return max(0, mA)
}

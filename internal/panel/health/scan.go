package health

import (
	"errors"
	"time"

	"ledagent/internal/panel/schedule"
)

// Scan is one test of every LED. It takes a step for each device.
type Scan struct {
	// Done is set when every device that is up has had its turn.
	Done bool
	// Err names the devices that could not be scanned.
	Err error

	// onRequest is set if a command waits for the scan. Err then goes into that
	// command's result, and otherwise into the log.
	onRequest bool
}

// RequestScan asks for a scan, and returns it so that the caller can watch for its
// end. That is never one already under way, whose result might be out of date.
func (k *Keeper) RequestScan() *Scan {
	if k.requested == nil {
		k.requested = &Scan{onRequest: true}
	}
	return k.requested
}

// Scan tests one device if a scan is due, and reports whether it did. With an
// interval of 0 it scans only on request.
func (k *Keeper) Scan(t *schedule.Tick, interval time.Duration) bool {
	if k.scannedWithoutPins && !k.display.LacksPins() {
		k.scannedWithoutPins = false
		k.scanBeganAt = time.Time{}
	}
	if k.running == nil {
		k.beginScanIfDue(t, interval)
	}
	if !k.display.ScanDue() {
		return false
	}
	if k.running == nil {
		k.running = &Scan{} // a device that was down during the last scan is back
	}

	broken, err := k.display.Scan(k.broken)
	k.broken = broken
	k.running.Err = errors.Join(k.running.Err, err)
	k.scannedWithoutPins = k.display.LacksPins()
	if err == nil && k.display.AllChipsUp() {
		k.scannedAt = t.Wall(t.Now).UTC().Truncate(time.Second)
	}
	return true
}

func (k *Keeper) beginScanIfDue(t *schedule.Tick, interval time.Duration) {
	periodicAt := k.scanBeganAt.Add(interval)
	switch {
	case k.requested != nil:
		k.running = k.requested
		k.requested = nil
	case interval <= 0:
		return
	case k.scanBeganAt.IsZero() || t.Reached(periodicAt):
		k.running = &Scan{}
	default:
		t.WakeAt(periodicAt)
		return
	}
	k.scanBeganAt = t.Now
	k.display.RequestScan()
}

func (k *Keeper) finishScan() {
	scan := k.running
	k.running = nil
	scan.Done = true
	// A scan that a driver has switched off has a warning of its own, and only one.
	switchedOff := errors.Is(scan.Err, errors.ErrUnsupported) && len(k.display.Fallbacks()) > 0
	if scan.Err != nil && !scan.onRequest && !switchedOff {
		k.log.Warn().Err(scan.Err).Msg("cannot scan for open and shorted LEDs")
	}
}

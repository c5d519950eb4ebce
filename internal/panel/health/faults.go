package health

import (
	"cmp"
	"slices"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// SetLayout says where the LEDs are in the picture, which a rotation changes.
func (k *Keeper) SetLayout(l layout.Layout) {
	k.layout = l
	k.rebuildFaults()
}

// EndStep collects what the step has found, and ends a scan that has reached its
// last device. It returns the faults, which are valid until the next step. In the
// middle of a scan it returns nil, so that half a result is never published.
func (k *Keeper) EndStep(t *schedule.Tick) *topics.Faults {
	k.countGlitches(t.Now)
	if k.display.ScanDue() || k.requested != nil {
		t.WakeAt(t.Now)
	}
	if k.running != nil && k.display.ScanDue() {
		return nil
	}
	scanEnded := k.running != nil
	if scanEnded {
		k.finishScan()
	}
	troubles := k.display.Troubles()
	k.awaitsRecovery = len(troubles) > 0
	troubles = k.appendUnstable(troubles, t.Now)
	if scanEnded || !slices.Equal(troubles, k.troubles) {
		k.troubles = troubles
		k.rebuildFaults()
	}
	if k.awaitsRecovery {
		t.WakeAt(k.polledAt.Add(troubledInterval))
	}
	return &k.faults
}

// rebuildFaults makes k.faults anew. It reuses no slice, since copies of the old
// value may still be read by other goroutines.
func (k *Keeper) rebuildFaults() {
	faults := topics.Faults{Flags: []topics.Flag{}, NoScan: k.display.Spec().NoScan}
	for _, trouble := range k.troubles {
		if !slices.Contains(faults.Flags, trouble.Flag) {
			faults.Flags = append(faults.Flags, trouble.Flag)
		}
		faults.Details = append(faults.Details, trouble.Detail)
	}
	if !faults.NoScan {
		faults.Open, faults.Short = k.brokenLEDs()
		faults.ScannedAt = k.scannedAt
	}
	faults.Problem = len(faults.Flags)+len(faults.Open)+len(faults.Short) > 0
	k.faults = faults
}

// brokenLEDs lists the broken LEDs in the order of [CompareByPin]. A dot that is
// not in the layout has no LED, and is left out.
func (k *Keeper) brokenLEDs() (open, short []topics.LED) {
	spec := k.display.Spec()
	isBroken := make(map[hw.Fault]bool, len(k.broken))
	for _, fault := range k.broken {
		isBroken[fault] = true
	}
	// These are not nil, so that the JSON has empty lists.
	open, short = []topics.LED{}, []topics.LED{}
	for _, dot := range k.layout.Dots {
		led := topics.LED{X: dot.X, Y: dot.Y, Chip: dot.Chip, SW: dot.Line + spec.FirstPin, CS: dot.Channel + spec.FirstPin}
		if k.layout.Color != topics.Mono {
			led.Color = "rgb"[dot.Color : dot.Color+1]
		}
		if isBroken[hw.Fault{Chip: dot.Chip, Dot: dot.Number(spec)}] {
			open = append(open, led)
		}
		if isBroken[hw.Fault{Chip: dot.Chip, Dot: dot.Number(spec), Short: true}] {
			short = append(short, led)
		}
	}
	slices.SortFunc(open, CompareByPin)
	slices.SortFunc(short, CompareByPin)
	return open, short
}

// CompareByPin orders LEDs by their chip, their SW pin and their CS pin.
func CompareByPin(a, b topics.LED) int {
	return cmp.Or(a.Chip-b.Chip, a.SW-b.SW, a.CS-b.CS)
}

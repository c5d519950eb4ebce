package display

import "ledagent/hw"

// Fallback is an improvement that a device's driver has switched off. It is not a
// [Trouble], since the device still shows the right picture.
type Fallback struct {
	// Device is the name of the device's link.
	Device string
	hw.Fallback
}

// Fallbacks lists the improvements that are off now. It uses no bus, and allocates
// nothing while there are none.
func (d *Display) Fallbacks() []Fallback {
	var fallbacks []Fallback
	for _, dev := range d.devices {
		reporter, ok := dev.driver.(hw.FallbackReporter)
		if !ok || !dev.hasConnected { // the device may not be an LED chip at all
			continue
		}
		for _, fallback := range reporter.Fallbacks() {
			fallbacks = append(fallbacks, Fallback{Device: dev.Name, Fallback: fallback})
		}
	}
	return fallbacks
}

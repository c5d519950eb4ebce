package settings

import (
	"slices"
	"strings"

	"ledagent/hw"
)

// checkPins reads the GPIO of each pin that is wired, and claims it. Panels may
// share a GPIO, but only in roles that go together.
func (raw RawPanel) checkPins(r report, part hw.Part, taken claims) map[hw.Pin]string {
	settings := []struct {
		role  hw.Pin
		value string
	}{
		{hw.SDB, raw.SDBPin},
		{hw.INTB, raw.INTBPin},
		{hw.IICRST, raw.IICRSTPin},
		{hw.FAULTB, raw.FAULTBPin},
	}
	pins := map[hw.Pin]string{}
	for _, setting := range settings {
		// Claims are compared by the usual name. The panel keeps the user's own
		// spelling, because P1_11 is GPIO17 only on a Raspberry Pi.
		spelling := strings.TrimSpace(setting.value)
		gpio := hw.PinName(spelling)
		if gpio == "" || isOff(gpio) {
			continue
		}

		key := string(setting.role) + "_PIN"
		hasPin := func(p hw.Part) bool { return slices.Contains(p.Pins, setting.role) }
		if !hasPin(part) {
			r.failf(key, "the %s has no such pin; it belongs to %s", part.Name, partNames(hasPin))
			continue
		}
		earlier, used := taken.pins[gpio]
		if used && gpio != SimBus && !earlier.role.SharesWith(setting.role) {
			// A setting of the same panel is named by its key alone.
			r.failf(key, "%.40q is already the %s", gpio, strings.TrimPrefix(earlier.variable, r.prefix+"_"))
			continue
		}
		pins[setting.role] = spelling
		taken.pins[gpio] = pinClaim{setting.role, variable(r.prefix, key)}
	}
	return pins
}

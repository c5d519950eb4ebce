package settings

import (
	"slices"
	"strings"

	"ledagent/hw"
)

// pins lets panels share a GPIO, but only in one role.
func (raw RawPanel) pins(r report, part hw.Part, taken claims) map[hw.Pin]string {
	pins := map[hw.Pin]string{}
	for _, wired := range []struct {
		role hw.Pin
		gpio string
	}{{hw.SDB, raw.SDBPin}, {hw.INTB, raw.INTBPin}, {hw.IICRST, raw.IICRSTPin}, {hw.FAULTB, raw.FAULTBPin}} {
		spelled := strings.TrimSpace(wired.gpio) // it is kept, as P1_11 is GPIO17 only on a Raspberry Pi
		key, gpio := string(wired.role)+"_PIN", hw.PinName(spelled)
		hasPin := func(p hw.Part) bool { return slices.Contains(p.Pins, wired.role) }
		switch first, used := taken.pins[gpio]; {
		case gpio == "" || isOff(gpio):
		case !hasPin(part):
			r.failf(key, "the %s has no such pin; it belongs to %s", part.Name, partsWhere(hasPin))
		case used && gpio != SimBus && !first.role.SharesWith(wired.role):
			r.failf(key, "%.40q is already the %s", gpio, strings.TrimPrefix(first.variable, r.prefix+"_"))
		default:
			pins[wired.role], taken.pins[gpio] = spelled, pinClaim{wired.role, variable(r.prefix, key)}
		}
	}
	return pins
}

package settings

import (
	"fmt"
	"path/filepath"

	"ledagent/hw"
)

// claims records the hardware that the panels checked so far use, so that a
// second use of it can be refused.
type claims struct {
	// devices has the name of the panel at each location.
	devices map[location]string
	// pins has the use of each GPIO, by the name that hw.PinName gives it.
	pins map[string]pinClaim
}

// location is where a device sits. The address is 0 for an SPI cascade.
type location struct {
	bus     string
	address uint16
}

// pinClaim says what a GPIO is used for, and which variable said so.
type pinClaim struct {
	role     hw.Pin
	variable string
}

func newClaims() claims {
	return claims{devices: map[location]string{}, pins: map[string]pinClaim{}}
}

// claimDevice records that a panel uses a device, or reports who already does.
func (c claims) claimDevice(r report, panel string, d Device) {
	wanted := locationOf(panel, d)
	for other, owner := range c.devices {
		// A cascade has no address, so it cannot share its bus with anything.
		if other.bus == wanted.bus && (other.address == 0 || wanted.address == 0) {
			reportTaken(r, "BUS", d.Bus, panel, owner)
			return
		}
	}
	if owner, taken := c.devices[wanted]; taken {
		reportTaken(r, "ADDRESS", fmt.Sprintf("%#x on %s", d.Address, d.Bus), panel, owner)
		return
	}
	c.devices[wanted] = panel
}

// locationOf returns a device's location, with one spelling for each bus.
func locationOf(panel string, d Device) location {
	if d.Bus == SimBus {
		return location{SimBus + "/" + panel, d.Address} // each panel has its own
	}
	if target, err := filepath.EvalSymlinks(d.Bus); err == nil {
		return location{target, d.Address}
	}
	return location{d.Bus, d.Address}
}

func reportTaken(r report, key, what, panel, owner string) {
	if owner == panel {
		r.failf(key, "%s is listed twice", what)
	} else {
		r.failf(key, "%s is already used by the panel %s", what, owner)
	}
}

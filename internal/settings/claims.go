package settings

import (
	"fmt"
	"path/filepath"

	"ledagent/hw"
)

// claims holds what the panels so far use.
type claims struct {
	// devices has the panel on each bus and address.
	devices map[Device]string
	pins    map[string]pinClaim
}

func newClaims() claims { return claims{map[Device]string{}, map[string]pinClaim{}} }

func (c claims) claim(r report, panel string, d Device) {
	place := Device{Bus: d.Bus, Address: d.Address}
	if d.Bus == SimBus {
		place.Bus += "/" + panel
	} else if target, err := filepath.EvalSymlinks(d.Bus); err == nil {
		place.Bus = target
	}
	owner, taken := c.devices[place]
	for other, user := range c.devices {
		// A cascade, which has no address, shares its bus with nothing.
		if other.Bus == place.Bus && min(other.Address, place.Address) == 0 {
			owner, taken, d.Address = user, true, 0
		}
	}
	if !taken {
		c.devices[place] = panel
		return
	}
	key, name := "BUS", d.Bus
	if d.Address != 0 {
		key, name = "ADDRESS", fmt.Sprintf("%#x on %s", d.Address, d.Bus)
	}
	if owner == panel {
		r.failf(key, "%s is listed twice", name)
	} else {
		r.failf(key, "%s is already used by the panel %s", name, owner)
	}
}

// pinClaim is the first use of a GPIO.
type pinClaim struct {
	role     hw.Pin
	variable string
}

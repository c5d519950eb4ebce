// Package survey finds out what is connected to a board, without writing to it.
package survey

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/parts"
)

// Report lists the buses at these paths and what answers on them, and suggests
// settings.
func Report(w io.Writer, i2cPaths, spiPaths []string, open func(path string) i2c.BusCloser) {
	var panels []suggestion
	for _, path := range i2cPaths {
		fmt.Fprintln(w, path)
		bus := open(path)
		for _, f := range families(hw.I2C) {
			if found := probe(w, bus, f[0]); len(found) > 0 {
				panels = append(panels, suggestion{f, path, found})
			}
		}
		if err := bus.Close(); err != nil {
			fmt.Fprintln(w, " ", err)
		}
	}
	for _, path := range spiPaths {
		fmt.Fprintf(w, "%s\n  SPI cannot be probed without writing, so this is left alone\n", path)
	}
	if len(i2cPaths)+len(spiPaths) == 0 {
		fmt.Fprintln(w, "There is no I2C or SPI bus. On a Raspberry Pi, enable one with\n"+
			"  sudo raspi-config nonint do_i2c 0\n  sudo raspi-config nonint do_spi 0")
		return
	}
	if len(panels) == 0 && len(spiPaths) > 0 {
		panels = append(panels, suggestion{parts: families(hw.SPI)[0], bus: spiPaths[0]})
	}
	suggest(w, panels)
}

// family is the parts that share their addresses, which no probe tells apart.
type family []hw.Part

func families(wire hw.Wire) (all []family) {
	for _, part := range parts.All() {
		if part.Wire != wire {
			continue
		}
		if i := slices.IndexFunc(all, func(f family) bool { return f[0].FirstAddress == part.FirstAddress }); i >= 0 {
			all[i] = append(all[i], part)
		} else {
			all = append(all, family{part})
		}
	}
	return all
}

// probe returns the addresses at which a part may be.
func probe(w io.Writer, bus i2c.Bus, part hw.Part) (found []string) {
	if part.Probe == nil {
		return nil
	}
	answered := false
	for address := part.FirstAddress; address <= part.LastAddress; address++ {
		plausible, err := part.Probe(bus, address)
		switch {
		case errors.Is(err, hw.ErrNoAnswer):
			continue
		case err != nil:
			fmt.Fprintln(w, " ", err)
			return found
		case plausible:
			fmt.Fprintf(w, "  %#02x  may be an LED chip\n", address)
			found = append(found, fmt.Sprintf("%#02x", address))
		default:
			fmt.Fprintf(w, "  %#02x  probably an EEPROM: do not use this address\n", address)
		}
		answered = true
	}
	if !answered {
		fmt.Fprintf(w, "  nothing answers at %#02x to %#02x\n", part.FirstAddress, part.LastAddress)
	}
	return found
}

type suggestion struct {
	parts     family
	bus       string
	addresses []string
}

func suggest(w io.Writer, panels []suggestion) {
	if len(panels) == 0 {
		fmt.Fprintln(w, "\nNo LED chip was found. Check its power, SDA and SCL, and that IICRST is low.")
		return
	}
	names := []string{"sign"}
	for n := 2; n <= len(panels); n++ {
		names = append(names, fmt.Sprint("sign", n))
	}
	fmt.Fprintln(w, "\nSuggested settings. No register tells the parts apart, nor from an EEPROM that\n"+
		"holds 00h at FEh (a monitor's can), so go by what you have wired:")
	fmt.Fprintf(w, "\nLEDAGENT_PANELS=%s\n", strings.Join(names, ","))
	for i, p := range panels {
		var chips []string
		for _, part := range p.parts {
			chips = append(chips, part.Name)
		}
		prefix := "LEDAGENT_PANEL_" + strings.ToUpper(names[i])
		if len(chips) > 1 {
			fmt.Fprintf(w, "# or %s\n", strings.Join(chips[1:], ", "))
		}
		fmt.Fprintf(w, "%s_CHIP=%s\n%s_BUS=%s\n", prefix, chips[0], prefix, p.bus)
		if len(p.addresses) > 0 {
			fmt.Fprintf(w, "%s_ADDRESS=%s\n", prefix, strings.Join(p.addresses, ","))
		}
	}
}

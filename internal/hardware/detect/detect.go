// Package detect finds out which LED chips are connected, without writing to
// any register. It is the work behind "ledagent detect".
//
// detect.go scans the buses and lists what answers. family.go groups the chips
// that a scan cannot tell apart, and suggest.go turns the findings into settings.
package detect

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// Report lists the buses at these paths and what answers on them, and suggests
// settings. It also returns the panels that it has suggested.
func Report(w io.Writer, i2cPaths, spiPaths []string, open func(path string) i2c.BusCloser) []Suggestion {
	panels := Scan(w, i2cPaths, spiPaths, open)
	if len(panels) > 0 {
		printSuggestions(w, panels)
	}
	return panels
}

// Scan is like Report, but it does not print the suggested settings.
func Scan(w io.Writer, i2cPaths, spiPaths []string, open func(path string) i2c.BusCloser) []Suggestion {
	if len(i2cPaths) == 0 && len(spiPaths) == 0 {
		fmt.Fprintln(w, "There is no I2C or SPI bus. On a Raspberry Pi, enable one with\n"+
			"  sudo raspi-config nonint do_i2c 0\n  sudo raspi-config nonint do_spi 0")
		return nil
	}

	var panels []Suggestion
	anyBusWorks := false
	for _, path := range i2cPaths {
		fmt.Fprintln(w, path)
		bus := open(path)
		found, scanErr := scanBus(w, &failFastBus{Bus: bus}, path)
		closeErr := bus.Close()
		if err := errors.Join(scanErr, closeErr); err != nil {
			fmt.Fprintln(w, " ", err)
		}
		if scanErr == nil {
			anyBusWorks = true
		}
		panels = append(panels, found...)
	}
	for _, path := range spiPaths {
		fmt.Fprintf(w, "%s\n  SPI cannot be probed without writing, so this is left alone\n", path)
	}
	if len(panels) == 0 && len(spiPaths) > 0 {
		panels = append(panels, families(hw.SPI)[0].suggestChips(spiPaths[0], nil))
	}

	// If no bus works, their errors above are the whole story.
	if len(panels) == 0 && anyBusWorks {
		fmt.Fprintln(w, "\nNo LED chip was found. Check its power, SDA and SCL, that SDB is high, and that IICRST is low.")
	}
	return panels
}

// failFastBus makes no further transfer once one has found the bus stuck,
// because each of them could take seconds. It repeats that error instead.
type failFastBus struct {
	i2c.Bus
	stuckErr error
}

func (b *failFastBus) Tx(address uint16, w, r []byte) error {
	if b.stuckErr != nil {
		return b.stuckErr
	}
	err := b.Bus.Tx(address, w, r)
	if hw.IsStuck(err) {
		b.stuckErr = err
	}
	return err
}

// scanBus probes the addresses of every family on one bus, prints what answers,
// and returns the panels that may be there.
func scanBus(w io.Writer, bus i2c.Bus, path string) ([]Suggestion, error) {
	if hw.SDALow(bus) {
		return nil, hw.ErrSDALow
	}
	var panels []Suggestion
	var silentRanges []string
	for _, f := range families(hw.I2C) {
		result, err := scanFamily(w, bus, f)
		if err != nil {
			return nil, err
		}
		if result.monitor {
			return nil, nil
		}
		if !result.answered {
			silentRanges = append(silentRanges, fmt.Sprintf("%#02x to %#02x", f[0].FirstAddress, f[0].LastAddress))
		}
		panels = append(panels, f.suggest(path, result.candidates)...)
	}
	if len(silentRanges) > 0 {
		fmt.Fprintf(w, "  nothing answers at %s\n", strings.Join(silentRanges, ", "))
	}
	return panels, nil
}

// familyScan is what was found at the addresses of one family.
type familyScan struct {
	// candidates are the addresses at which a chip of the family may be.
	candidates []uint16
	// answered is set if any device answered, whatever it is.
	answered bool
	// monitor is set if the bus leads to a monitor, and so must not be probed further.
	monitor bool
}

// scanFamily probes each address of a family, and prints what answers.
func scanFamily(w io.Writer, bus i2c.Bus, f family) (familyScan, error) {
	var result familyScan
	part := f[0] // all parts of a family have the same addresses and probe
	if part.Stranger == nil {
		return result, nil
	}
	for address := part.FirstAddress; address <= part.LastAddress; address++ {
		otherDevice, err := part.Stranger(bus, address)
		if errors.Is(err, hw.ErrNoAnswer) && !hw.IsStuck(err) {
			continue
		}
		if err != nil {
			return result, err
		}
		result.answered = true

		switch otherDevice {
		case "":
			fmt.Fprintf(w, "  %#02x  may be an LED chip: %s\n", address, strings.Join(f.names(), ", "))
			if boards := f.boardsAt(address); len(boards) > 0 {
				fmt.Fprintf(w, "        on one of these boards: %s\n", strings.Join(boards, ", "))
			}
			result.candidates = append(result.candidates, address)
		case hw.Monitor:
			fmt.Fprintf(w, "  %#02x  probably %s: do not use this bus\n", address, otherDevice)
			result.monitor = true
			return result, nil
		default:
			fmt.Fprintf(w, "  %#02x  probably %s: do not use this address\n", address, otherDevice)
		}
	}
	return result, nil
}

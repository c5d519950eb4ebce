// Package detect finds out what is connected to a board, without writing to it.
package detect

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/preset"
)

// errMonitor ends the search of a bus.
var errMonitor = errors.New("the bus is a monitor's")

// Report lists the buses at these paths and what answers on them, and suggests
// settings.
func Report(w io.Writer, i2cPaths, spiPaths []string, open func(path string) i2c.BusCloser) {
	var panels []suggestion
	searched := false
	for _, path := range i2cPaths {
		fmt.Fprintln(w, path)
		bus := open(path)
		found, err := search(w, bus, path)
		if err := errors.Join(err, bus.Close()); err != nil {
			fmt.Fprintln(w, " ", err)
		}
		panels, searched = append(panels, found...), searched || err == nil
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
	if searched || len(panels) > 0 { // or else the cause has been named
		suggest(w, panels)
	}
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

func (f family) names() (names []string) {
	for _, part := range f {
		names = append(names, part.Name)
	}
	return names
}

// boardsAt lists the boards that can have one of the parts at an address, first
// those that are sold so.
func (f family) boardsAt(address uint16) []string {
	var sold, soldered []string
	for _, board := range preset.All() {
		switch i := slices.Index(board.Addresses, address); {
		case !slices.Contains(f.names(), board.Chip):
		case i == 0:
			sold = append(sold, board.Name)
		case i > 0:
			soldered = append(soldered, board.Name)
		}
	}
	return append(sold, soldered...)
}

// search tries the addresses of every family on one bus.
func search(w io.Writer, bus i2c.Bus, path string) (panels []suggestion, err error) {
	if hw.SDALow(bus) {
		return nil, hw.ErrSDALow
	}
	var silent []string
	for _, f := range families(hw.I2C) {
		found, answered, err := probe(w, bus, f)
		if errors.Is(err, errMonitor) {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		if !answered {
			silent = append(silent, fmt.Sprintf("%#02x to %#02x", f[0].FirstAddress, f[0].LastAddress))
		}
		if len(found) > 0 && len(f.boardsAt(found[0])) == 0 {
			panels = append(panels, suggestion{f, path, found})
			continue
		}
		for _, address := range found { // boards need not be of one kind
			panels = append(panels, suggestion{f, path, []uint16{address}})
		}
	}
	if len(silent) > 0 {
		fmt.Fprintf(w, "  nothing answers at %s\n", strings.Join(silent, ", "))
	}
	return panels, nil
}

// probe returns the addresses at which a part of the family may be.
func probe(w io.Writer, bus i2c.Bus, f family) (found []uint16, answered bool, err error) {
	for address := f[0].FirstAddress; f[0].Stranger != nil && address <= f[0].LastAddress; address++ {
		switch stranger, err := f[0].Stranger(bus, address); {
		case errors.Is(err, hw.ErrNoAnswer) && !hw.IsStuck(err):
			continue
		case err != nil:
			return nil, true, err
		case stranger == hw.Monitor:
			fmt.Fprintf(w, "  %#02x  probably %s: do not use this bus\n", address, stranger)
			return nil, true, errMonitor
		case stranger != "":
			fmt.Fprintf(w, "  %#02x  probably %s: do not use this address\n", address, stranger)
		default:
			fmt.Fprintf(w, "  %#02x  may be an LED chip: %s\n", address, strings.Join(f.names(), ", "))
			if boards := f.boardsAt(address); len(boards) > 0 {
				fmt.Fprintf(w, "        on one of these boards: %s\n", strings.Join(boards, ", "))
			}
			found = append(found, address)
		}
		answered = true
	}
	return found, answered, nil
}

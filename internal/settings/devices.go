package settings

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ledagent/hw"
	"ledagent/internal/sys/textfile"
	"ledagent/topics"
)

const (
	maxChain = 64
	maxChips = 256
)

// wires says how the buses of each kind are named. A short name is what is left
// of the path without stem, and foreign shows a path of the other kind.
var wires = map[hw.Wire]struct {
	name, usual, stem, foreign string
	short                      *regexp.Regexp
}{
	hw.I2C: {"I2C", "/dev/i2c-1", "/dev/i2c-", "spi", regexp.MustCompile(`^(?:i2c-?)?(\d+)$`)},
	hw.SPI: {"SPI", "/dev/spidev0.0", "/dev/spidev", "i2c", regexp.MustCompile(`^(?:spi|spidev)?(\d+\.\d+)$`)},
}

// devices returns nil if they cannot be told.
func (raw RawPanel) devices(r report, part hw.Part, taken claims) []Device {
	before := len(r.problems)
	buses := read(r, "BUS", raw.Bus, wires[part.Wire].usual,
		listOf(func(s string) (string, error) { return parseBus(s, part) }))
	chain := read(r, "CHAIN", raw.Chain, "1", func(s string) (int, error) { return textfile.Integer(s, 1, maxChain) })

	addresses := []uint16{0}
	if part.Wire == hw.I2C {
		addresses = read(r, "ADDRESS", raw.Address, fmt.Sprintf("%#x", part.FirstAddress),
			listOf(func(s string) (uint16, error) { return parseAddress(s, part) }))
		if chain > 1 {
			r.failf("CHAIN", "the %s does not cascade; list an ADDRESS for each chip", part.Name)
		}
	} else if isSet(raw.Address) {
		r.failf("ADDRESS", "the %s has no address; CHAIN counts its chips", part.Name)
	}
	if len(buses) > 1 && len(addresses) > 1 && len(buses) != len(addresses) {
		r.failf("ADDRESS", "%d addresses for %d buses; give one for each, or one for all", len(addresses), len(buses))
	}
	count := max(len(buses), len(addresses))
	if count*chain > maxChips {
		r.failf("BUS", "%d chips are more than a panel's %d", count*chain, maxChips)
	}
	if len(r.problems) > before {
		return nil
	}

	devices := make([]Device, count)
	for i := range devices {
		d := Device{Bus: buses[i%len(buses)], Address: addresses[i%len(addresses)], Chips: chain}
		if d.Bus == SimBus && len(buses) > 1 {
			// The slash keeps this apart from every name that a user can give.
			d.Bus = fmt.Sprintf("%s:%s/%d", SimBus, raw.Name, i)
		}
		taken.claim(r, raw.Name, d)
		devices[i] = d
	}
	return devices
}

func parseBus(s string, part hw.Part) (string, error) {
	wire, word := wires[part.Wire], keyword(s)
	if word == SimBus {
		return SimBus, nil
	}
	if name, ok := strings.CutPrefix(word, SimBus+":"); ok {
		return word, topics.ValidName(name)
	}
	if match := wire.short.FindStringSubmatch(word); match != nil {
		return wire.stem + match[1], nil
	}
	if !filepath.IsAbs(s) || strings.HasPrefix(filepath.Base(word), wire.foreign) {
		return "", fmt.Errorf("%.70q is not an %s bus, which the %s needs; give one such as %s, or %s",
			s, wire.name, part.Name, wire.usual, SimBus)
	}
	return filepath.Clean(s), nil
}

// parseAddress takes 0x50, 50 as i2cdetect prints it, 50h, and 80 in decimal.
func parseAddress(s string, part hw.Part) (uint16, error) {
	first, last := uint64(part.FirstAddress), uint64(part.LastAddress)
	word := keyword(s)
	hex, hexErr := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(word, "0x"), "h"), 16, 8)
	decimal, _ := strconv.ParseUint(word, 10, 8)
	for _, address := range []uint64{hex, decimal} {
		if address >= first && address <= last {
			return uint16(address), nil
		}
	}
	if hexErr == nil && hex/2 >= first && hex/2 <= last {
		return 0, fmt.Errorf("%q is an 8-bit address; write %#x", s, hex/2)
	}
	return 0, fmt.Errorf("%.40q is not an address from %#x to %#x", s, first, last)
}

func countChips(devices []Device) (chips int) {
	for _, d := range devices {
		chips += d.Chips
	}
	return chips
}

func hasRealBus(devices []Device) bool {
	return slices.ContainsFunc(devices, func(d Device) bool { return !strings.HasPrefix(d.Bus, SimBus) })
}

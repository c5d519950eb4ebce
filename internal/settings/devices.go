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
	// maxChain is the most chips in one SPI cascade.
	maxChain = 64
	// maxChips is the most chips in one panel.
	maxChips = 256
)

// busNaming says how the buses of one kind are named.
type busNaming struct {
	// kind is the name for messages.
	kind        string
	defaultPath string
	// shortName matches the short ways to write a bus, such as "1" and
	// "i2c-1". The full path is pathPrefix and the first submatch.
	shortName  *regexp.Regexp
	pathPrefix string
	// otherKind is how the device files of the other kind of bus begin.
	otherKind string
}

var busNamings = map[hw.Wire]busNaming{
	hw.I2C: {
		kind:        "I2C",
		defaultPath: "/dev/i2c-1",
		shortName:   regexp.MustCompile(`^(?:i2c-?)?(\d+)$`),
		pathPrefix:  "/dev/i2c-",
		otherKind:   "spi",
	},
	hw.SPI: {
		kind:        "SPI",
		defaultPath: "/dev/spidev0.0",
		shortName:   regexp.MustCompile(`^(?:spi|spidev)?(\d+\.\d+)$`),
		pathPrefix:  "/dev/spidev",
		otherKind:   "i2c",
	},
}

// checkDevices reads BUS, ADDRESS and CHAIN, and claims the devices that they
// give. It returns nil if one of those settings has a problem.
func (raw RawPanel) checkDevices(r report, part hw.Part, taken claims) []Device {
	problemsBefore := len(r.problems)
	parseBuses := listOf(func(s string) (string, error) { return parseBus(s, part) })
	buses := read(r, "BUS", raw.Bus, busNamings[part.Wire].defaultPath, parseBuses)
	chain := read(r, "CHAIN", raw.Chain, "1", parseChain)
	addresses := raw.checkAddresses(r, part)

	if part.Wire == hw.I2C && chain > 1 {
		r.failf("CHAIN", "the %s does not cascade; list an ADDRESS for each chip", part.Name)
	}
	if len(buses) > 1 && len(addresses) > 1 && len(buses) != len(addresses) {
		r.failf("ADDRESS", "%d addresses for %d buses; give one for each, or one for all", len(addresses), len(buses))
	}
	count := max(len(buses), len(addresses))
	if count*chain > maxChips {
		r.failf("BUS", "%d chips are more than a panel's %d", count*chain, maxChips)
	}
	if len(r.problems) > problemsBefore {
		return nil
	}

	devices := make([]Device, count)
	for i := range devices {
		// A single bus, or a single address, serves for every device.
		d := Device{Bus: buses[i%len(buses)], Address: addresses[i%len(addresses)], Chips: chain}
		if d.Bus == SimBus && len(buses) > 1 {
			// Each "sim" in a list is a bus of its own. The name that it gets
			// here has a slash, so it cannot clash with one that a user gives.
			d.Bus = fmt.Sprintf("%s:%s/%d", SimBus, raw.Name, i)
		}
		taken.claimDevice(r, raw.Name, d)
		devices[i] = d
	}
	return devices
}

// checkAddresses reads ADDRESS. For an SPI chip it returns the single address 0.
func (raw RawPanel) checkAddresses(r report, part hw.Part) []uint16 {
	if part.Wire == hw.I2C {
		parseAddresses := listOf(func(s string) (uint16, error) { return parseAddress(s, part) })
		return read(r, "ADDRESS", raw.Address, fmt.Sprintf("%#x", part.FirstAddress), parseAddresses)
	}
	if isSet(raw.Address) {
		r.failf("ADDRESS", "the %s has no address; CHAIN counts its chips", part.Name)
	}
	return []uint16{0}
}

func parseChain(s string) (int, error) { return textfile.Integer(s, 1, maxChain) }

// parseBus returns the path of a bus that suits the part, or the name of an emulated one.
func parseBus(s string, part hw.Part) (string, error) {
	naming := busNamings[part.Wire]
	word := keyword(s)
	if word == SimBus {
		return SimBus, nil
	}
	if name, ok := strings.CutPrefix(word, SimBus+":"); ok {
		return word, topics.ValidName(name)
	}
	if match := naming.shortName.FindStringSubmatch(word); match != nil {
		return naming.pathPrefix + match[1], nil
	}
	if !filepath.IsAbs(s) || strings.HasPrefix(filepath.Base(word), naming.otherKind) {
		return "", fmt.Errorf("%.70q is not an %s bus, which the %s needs; give one such as %s, or %s",
			s, naming.kind, part.Name, naming.defaultPath, SimBus)
	}
	return filepath.Clean(s), nil
}

// parseAddress takes 0x50, 50 as i2cdetect prints it, 50h, and 80 in decimal.
// Bare digits are read as hexadecimal if that gives an address of the part.
func parseAddress(s string, part hw.Part) (uint16, error) {
	first, last := uint64(part.FirstAddress), uint64(part.LastAddress)
	inRange := func(address uint64) bool { return address >= first && address <= last }

	word := keyword(s)
	hexDigits := strings.TrimSuffix(strings.TrimPrefix(word, "0x"), "h")
	hex, hexErr := strconv.ParseUint(hexDigits, 16, 8)
	decimal, decimalErr := strconv.ParseUint(word, 10, 8)
	switch {
	case hexErr == nil && inRange(hex):
		return uint16(hex), nil
	case decimalErr == nil && inRange(decimal):
		return uint16(decimal), nil
	case hexErr == nil && inRange(hex/2):
		// Datasheets often give the address with the read/write bit after it.
		return 0, fmt.Errorf("%q is an 8-bit address; write %#x", s, hex/2)
	}
	return 0, fmt.Errorf("%.40q is not an address from %#x to %#x", s, first, last)
}

func countChips(devices []Device) int {
	chips := 0
	for _, d := range devices {
		chips += d.Chips
	}
	return chips
}

func hasRealBus(devices []Device) bool {
	return slices.ContainsFunc(devices, func(d Device) bool { return !strings.HasPrefix(d.Bus, SimBus) })
}

package hw

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// gpioChip is what the kernel says of one GPIO controller.
type gpioChip struct {
	path, name, label string
	lines             []string
}

// An Allwinner board's kernel does not name its lines. They are known by bank and number, such as PA7.
var allwinnerPin = regexp.MustCompile(`^P([A-M])([12]?\d|3[01])$`)

const bankSize = 32

func (c gpioChip) isPi() bool        { return strings.HasPrefix(c.label, "pinctrl-") }
func (c gpioChip) isAllwinner() bool { return strings.HasSuffix(c.label, ".pinctrl") }

// findLine returns the line that a name stands for, or nil. The listing is /sys/class/gpio.
func findLine(chips []gpioChip, name string, listing fs.FS) *gpioLine {
	// A Raspberry Pi's header goes before any expander that uses the same names.
	others := slices.DeleteFunc(slices.Clone(chips), gpioChip.isPi)
	chips = append(slices.DeleteFunc(slices.Clone(chips), func(c gpioChip) bool { return !c.isPi() }), others...)
	byBoardNumber := func(c gpioChip, name string) int { return c.byBoardNumber(name, listing) }
	for _, find := range []func(gpioChip, string) int{gpioChip.byName, byBoardNumber} {
		for _, c := range chips {
			if offset := find(c, name); offset >= 0 && offset < len(c.lines) {
				return &gpioLine{chip: c.name, path: c.path, offset: offset}
			}
		}
	}
	return nil
}

func (c gpioChip) byName(name string) int {
	if !slices.Contains(c.lines, name) {
		name = PinName(name)
	}
	if line, ok := strings.CutPrefix(name, c.name+":"); ok {
		if offset, err := strconv.Atoi(line); err == nil {
			return offset
		}
		name = line
	}
	name = strings.TrimPrefix(name, c.name+"-") // periph's form for a name that two chips use
	if i := slices.Index(c.lines, name); i >= 0 && name != "" {
		return i
	}
	if c.isPi() { // older kernels call some lines by their function
		return gpioNumber(name)
	}
	return -1
}

// byBoardNumber takes the names that periph gives to lines that have none.
func (c gpioChip) byBoardNumber(name string, listing fs.FS) int {
	number := gpioNumber(PinName(name))
	if m := allwinnerPin.FindStringSubmatch(name); m != nil && c.isAllwinner() {
		pin, _ := strconv.Atoi(m[2]) // it is two digits at most
		number = int(m[1][0]-'A')*bankSize + pin
	}
	// Another board has other numbers on its header than a Raspberry Pi.
	if number < 0 || headerPin.MatchString(name) {
		return -1
	}
	if base := c.findBase(listing); base >= 0 {
		return number - base
	}
	return -1
}

// gpioNumber returns 17 for GPIO17, and -1 for any other kind of name.
func gpioNumber(name string) int {
	digits, ok := strings.CutPrefix(name, "GPIO")
	if number, err := strconv.Atoi(digits); ok && err == nil {
		return number
	}
	return -1
}

// findBase returns the number of a chip's first line among all of the board's. It gives
// -1 for a label that two chips share, since a guess could drive the wrong pin.
func (c gpioChip) findBase(listing fs.FS) int {
	switch {
	case c.isAllwinner() && len(c.lines) <= 2*bankSize: // the small one of its two chips
		return ('L' - 'A') * bankSize
	case c.isAllwinner():
		return 0
	}
	labels, _ := fs.Glob(listing, "gpiochip*/label") // the pattern is good
	labels = slices.DeleteFunc(labels, func(file string) bool {
		label, err := fs.ReadFile(listing, file)
		return err != nil || strings.TrimSpace(string(label)) != c.label
	})
	if len(labels) == 1 {
		if base, err := strconv.Atoi(strings.TrimPrefix(path.Dir(labels[0]), "gpiochip")); err == nil {
			return base
		}
	}
	return -1
}

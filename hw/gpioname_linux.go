package hw

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/pin/pinreg"
)

// notFound stands for a line's offset or number where there is none.
const notFound = -1

// An Allwinner board's kernel does not name its lines. They are known by a bank
// letter and a number within the bank, such as PA7.
var allwinnerPin = regexp.MustCompile(`^P([A-M])([12]?\d|3[01])$`)

const (
	allwinnerBankSize = 32
	// An Allwinner board has two chips: a large one for the banks from A, and a
	// small one for banks L and M.
	allwinnerSmallChipLines = 2 * allwinnerBankSize
	allwinnerSmallChipBase  = ('L' - 'A') * allwinnerBankSize
)

// gpioChip describes one GPIO controller.
type gpioChip struct {
	// name is the kernel's name for it, such as gpiochip0. label is its driver's.
	name, label string
	// lineNames has the kernel's name for each line, by offset. Many are empty.
	lineNames []string
}

func (c gpioChip) isPi() bool        { return strings.HasPrefix(c.label, "pinctrl-") }
func (c gpioChip) isAllwinner() bool { return strings.HasSuffix(c.label, ".pinctrl") }

// findLine returns the line that a name stands for, or nil. sysClassGPIO is the
// folder /sys/class/gpio.
func findLine(chips []gpioChip, name string, sysClassGPIO fs.FS) *gpioLine {
	chips = piChipsFirst(chips)
	// The name as given goes first, because the kernel knows the board better than periph's tables do.
	for _, candidate := range []string{name, boardPinName(name)} {
		if candidate == "" {
			continue
		}
		byName := func(c gpioChip) int { return c.offsetByName(candidate) }
		if line := firstLine(chips, byName); line != nil {
			return line
		}
		byNumber := func(c gpioChip) int { return c.offsetByGlobalNumber(candidate, sysClassGPIO) }
		if line := firstLine(chips, byNumber); line != nil {
			return line
		}
	}
	return nil
}

// boardPinName asks periph's board tables for a pin's own name, or returns "".
// On a Raspberry Pi 3, for example, PWM0 is GPIO12, and on a Pine64 P1_11 is PC7.
//
// Only the name is taken from the tables. Their pins work through /dev/mem or
// /sys/class/gpio/export, which the service's sandbox forbids.
func boardPinName(name string) string {
	if pin := gpioreg.ByName(name); pin != nil {
		if alias, ok := pin.(gpio.RealPin); ok {
			return alias.Real().Name()
		}
		return pin.Name()
	}
	// Without /dev/mem, gpioreg has none of an Allwinner board's pins, but pinreg
	// still has its headers. Their pins are numbered from 1, row by row.
	for header, rows := range pinreg.All() {
		for i, pin := range slices.Concat(rows...) {
			_, isGPIO := pin.(gpio.PinIO)
			if isGPIO && name == header+"_"+strconv.Itoa(i+1) {
				return pin.Name()
			}
		}
	}
	return ""
}

// piChipsFirst puts a Raspberry Pi's own chip before any expander, which may use the same names.
func piChipsFirst(chips []gpioChip) []gpioChip {
	var pi, others []gpioChip
	for _, c := range chips {
		if c.isPi() {
			pi = append(pi, c)
		} else {
			others = append(others, c)
		}
	}
	return append(pi, others...)
}

// firstLine returns the line on the first chip for which offsetOn gives a valid offset, or nil.
func firstLine(chips []gpioChip, offsetOn func(gpioChip) int) *gpioLine {
	for _, c := range chips {
		offset := offsetOn(c)
		if offset >= 0 && offset < len(c.lineNames) {
			return &gpioLine{chip: c.name, offset: offset}
		}
	}
	return nil
}

// offsetByName finds a line by the kernel's name for it, or as gpiochip0:17,
// gpiochip0:NAME or gpiochip0-NAME. The offset may be out of range.
func (c gpioChip) offsetByName(name string) int {
	if !slices.Contains(c.lineNames, name) {
		name = PinName(name)
	}
	if line, ok := strings.CutPrefix(name, c.name+":"); ok {
		if offset, err := strconv.Atoi(line); err == nil {
			return offset
		}
		name = line
	}
	name = strings.TrimPrefix(name, c.name+"-") // periph's form for a name that two chips use
	if name == "" {
		return notFound
	}
	if offset := slices.Index(c.lineNames, name); offset >= 0 {
		return offset
	}
	// Older Raspberry Pi kernels call some lines by their function, such as TXD1 for GPIO14.
	if c.isPi() {
		return gpioNumber(name)
	}
	return notFound
}

// offsetByGlobalNumber finds a line by its number among all the lines of the
// board, given as GPIO60 or, on an Allwinner board, as PA7. The offset may be
// out of range.
func (c gpioChip) offsetByGlobalNumber(name string, sysClassGPIO fs.FS) int {
	if headerPin.MatchString(name) {
		return notFound // PinName would give a Raspberry Pi's number, and this is another board
	}
	number := gpioNumber(PinName(name))
	if m := allwinnerPin.FindStringSubmatch(name); m != nil && c.isAllwinner() {
		bank := int(m[1][0] - 'A')
		withinBank, _ := strconv.Atoi(m[2]) // it is two digits at most
		number = bank*allwinnerBankSize + withinBank
	}
	if number < 0 {
		return notFound
	}
	base := c.firstGlobalNumber(sysClassGPIO)
	if base == notFound {
		return notFound
	}
	return number - base
}

// gpioNumber returns 17 for GPIO17, and notFound for any other kind of name.
func gpioNumber(name string) int {
	digits, ok := strings.CutPrefix(name, "GPIO")
	if !ok {
		return notFound
	}
	number, err := strconv.Atoi(digits)
	if err != nil {
		return notFound
	}
	return number
}

// firstGlobalNumber returns the number of the chip's first line among all the
// lines of the board. /sys/class/gpio has a folder for each chip, which is
// named after that number and holds the chip's label.
func (c gpioChip) firstGlobalNumber(sysClassGPIO fs.FS) int {
	if c.isAllwinner() {
		if len(c.lineNames) <= allwinnerSmallChipLines {
			return allwinnerSmallChipBase
		}
		return 0
	}

	labelFiles, _ := fs.Glob(sysClassGPIO, "gpiochip*/label") // the only error is a bad pattern
	var folders []string
	for _, file := range labelFiles {
		label, err := fs.ReadFile(sysClassGPIO, file)
		if err == nil && strings.TrimSpace(string(label)) == c.label {
			folders = append(folders, path.Dir(file))
		}
	}
	// If two chips share the label, a guess could drive the wrong pin.
	if len(folders) != 1 {
		return notFound
	}
	base, err := strconv.Atoi(strings.TrimPrefix(folders[0], "gpiochip"))
	if err != nil {
		return notFound
	}
	return base
}

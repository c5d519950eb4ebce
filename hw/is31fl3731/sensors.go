package is31fl3731

import (
	"slices"

	"ledagent/hw/internal/paged"
)

// sensorReads is how often a device must give a sensor's answer. The LED chip's
// answer for a register that it lacks is undefined. It may be a sensor's by
// chance, but hardly three times running.
const sensorReads = 3

// sensors lists the sensors that share the chip's two highest addresses. Each test only reads.
var sensors = []struct {
	name    string
	matches func(*paged.Registers) bool
}{
	{
		"a Bosch BME280, BMP280, BMP180 or BME680 sensor",
		idTest{register: 0xD0, ids: []byte{0x60, 0x58, 0x57, 0x56, 0x55, 0x61}}.passes,
	},
	{
		"a Bosch BMP388 or BMP390 sensor",
		idTest{register: 0x00, ids: []byte{0x50, 0x60}, checkRegister: 0x02, zeroBits: 0xF8}.passes,
	},
	{
		"an Infineon DPS310 sensor",
		idTest{register: 0x0D, ids: []byte{0x10}, checkRegister: 0x0C, zeroBits: 0xFF}.passes,
	},
	{"a TE MS5607, MS5611 or MS8607 sensor", wordTest{first: 0xA2, second: 0xA4}.passes}, // its calibration
	{"an NXP PCT2075 sensor", wordTest{first: 0x02, second: 0x03}.passes},                // its two thresholds
}

// identifySensor names the device if it is one of the sensors, or returns "".
func identifySensor(regs *paged.Registers) string {
	for _, s := range sensors {
		if s.matches(regs) {
			return s.name
		}
	}
	return ""
}

// idTest recognises a sensor by its ID register.
type idTest struct {
	register byte
	ids      []byte
	// zeroBits are always 0 in the sensor's checkRegister. This second test is for
	// an ID register that lies in the LED chip's frame, which may hold any byte.
	checkRegister, zeroBits byte
}

func (t idTest) passes(regs *paged.Registers) bool {
	id := regs.ReadRegister(t.register)
	if !slices.Contains(t.ids, id) {
		return false
	}
	for range sensorReads - 1 {
		if regs.ReadRegister(t.register) != id {
			return false
		}
	}
	return regs.ReadRegister(t.checkRegister)&t.zeroBits == 0
}

// wordTest recognises a sensor that has no ID by two registers of 16 bits, which
// hold different values. The LED chip's registers all have 8 bits.
type wordTest struct{ first, second byte }

func (t wordTest) passes(regs *paged.Registers) bool {
	first, isWord := readWord(regs, t.first)
	if !isWord {
		return false
	}
	second, isWord := readWord(regs, t.second)
	return isWord && first != second
}

// readWord reads two bytes at an address, and reports whether they are one
// register. From registers of 8 bits, the second byte would be the first one
// again, or that of the next address.
func readWord(regs *paged.Registers, register byte) (word [2]byte, isWord bool) {
	word = [2]byte(regs.Read(register, len(word)))
	if word[1] == word[0] || word[1] == regs.ReadRegister(register+1) {
		return word, false
	}
	for range sensorReads - 1 {
		again := [2]byte(regs.Read(register, len(word)))
		if again != word {
			return word, false
		}
	}
	return word, true
}

package sim

import (
	"math/rand/v2"
	"time"
)

// NewEEPROM returns a blank I2C EEPROM, which shares its addresses with the LED
// drivers. It reads FFh, and complains of any data written to it.
func NewEEPROM() *Chip {
	c := &Chip{}
	c.model = eeprom{&c.board}
	return c
}

type eeprom struct{ *board }

func (e eeprom) transfer(w, r []byte, _, _ time.Time) bool {
	if len(w) > 1 {
		e.complain("wrote to an EEPROM, at %02Xh", w[0])
	}
	for i := range r {
		r[i] = 0xFF
	}
	return true
}

func (eeprom) powerOn()                     {}
func (eeprom) advance(time.Time)            {}
func (eeprom) settle()                      {}
func (eeprom) share(int, time.Time) float64 { return 0 }
func (eeprom) currentMA(time.Time) float64  { return 0 }
func (eeprom) alarm() (bool, time.Time)     { return false, time.Time{} }
func (eeprom) role() role                   { return alone }
func (eeprom) corrupt(*rand.Rand)           {}

package survey_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/survey"
)

// readOnly fails the test on a write of any register.
type readOnly struct {
	*sim.I2C
	t *testing.T
}

func (readOnly) Close() error { return nil }

func (b readOnly) Tx(address uint16, w, r []byte) error {
	if len(w) > 1 {
		b.t.Errorf("wrote % x to %#x", w, address)
	}
	if b.I2C.Tx(address, w, r) != nil {
		return hw.ErrNoAnswer
	}
	return nil
}

func TestReport(t *testing.T) {
	buses := map[string]*sim.I2C{"/dev/i2c-0": sim.NewI2C(0), "/dev/i2c-1": sim.NewI2C(0)}
	for _, address := range []uint16{0x50, 0x5F} {
		chip, _ := sim.New("is31fl3733")
		buses["/dev/i2c-1"].Attach(address, chip)
	}
	buses["/dev/i2c-1"].Attach(0x57, sim.NewEEPROM())

	var out strings.Builder
	survey.Report(&out, []string{"/dev/i2c-0", "/dev/i2c-1"}, []string{"/dev/spidev0.0"},
		func(path string) i2c.BusCloser { return readOnly{buses[path], t} })
	const want = `/dev/i2c-0
  nothing answers at 0x50 to 0x5f
/dev/i2c-1
  0x50  may be an LED chip
  0x57  probably an EEPROM: do not use this address
  0x5f  may be an LED chip
/dev/spidev0.0
  SPI cannot be probed without writing, so this is left alone

Suggested settings. No register tells the parts apart, nor from an EEPROM that
holds 00h at FEh (a monitor's can), so go by what you have wired:

LEDAGENT_PANELS=sign
# or is31fl3733a, is31fl3736a
LEDAGENT_PANEL_SIGN_CHIP=is31fl3733
LEDAGENT_PANEL_SIGN_BUS=/dev/i2c-1
LEDAGENT_PANEL_SIGN_ADDRESS=0x50,0x5f
`
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Error(diff)
	}
}

package detect_test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/hardware/detect"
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
	buses["/dev/i2c-0"].Attach(0x50, sim.NewMonitor())
	buses["/dev/i2c-0"].Attach(0x54, sim.NewSensor(0x01, 1)) // HDMI's status registers
	buses["/dev/i2c-1"].Attach(0x31, sim.NewEEPROM())
	buses["/dev/i2c-1"].Attach(0x76, sim.NewSensor(0xD0, 0x60))
	for address, part := range map[uint16]string{0x75: "is31fl3731", 0x30: "is31fl3741"} {
		chip, _ := sim.New(part)
		buses["/dev/i2c-1"].Attach(address, chip)
	}
	buses["/dev/i2c-2"] = sim.NewI2C(0)
	buses["/dev/i2c-2"].HoldSDA(true)

	var out strings.Builder
	detect.Report(&out, []string{"/dev/i2c-0", "/dev/i2c-1", "/dev/i2c-2"}, []string{"/dev/spidev0.0"},
		func(path string) i2c.BusCloser { return readOnly{buses[path], t} })
	const want = `/dev/i2c-0
  0x50  probably a monitor (its EDID EEPROM): do not use this bus
/dev/i2c-1
  0x50  may be an LED chip: is31fl3733, is31fl3733a, is31fl3736, is31fl3736a
  0x57  probably an EEPROM: do not use this address
  0x5f  may be an LED chip: is31fl3733, is31fl3733a, is31fl3736, is31fl3736a
  0x75  may be an LED chip: is31fl3731
        on one of these boards: led-shim, matrix-11x7, charlieplex-16x9
  0x76  probably a Bosch BME280, BMP280, BMP180 or BME680 sensor: do not use this address
  0x30  may be an LED chip: is31fl3741, is31fl3741a
        on one of these boards: rgb-matrix-13x9, rgb-matrix-13x9-rbg
  0x31  probably another device, since its ID is not an IS31FL3741's: do not use this address
/dev/i2c-2
  the bus is stuck with SDA held low: every address answers, and reads 00h; ` +
		`check for a short to ground, a missing pull-up or a device with no power
/dev/spidev0.0
  SPI cannot be probed without writing, so this is left alone

Suggested settings. No register tells boards or related chips apart, and some
other devices can pass for one, so go by what you have connected:

LEDAGENT_PANELS=sign,sign2,sign3
# or is31fl3733a, is31fl3736, is31fl3736a
LEDAGENT_PANEL_SIGN_CHIP=is31fl3733
LEDAGENT_PANEL_SIGN_BUS=/dev/i2c-1
LEDAGENT_PANEL_SIGN_ADDRESS=0x50,0x5f
# or matrix-11x7, charlieplex-16x9
LEDAGENT_PANEL_SIGN2_BOARD=led-shim
LEDAGENT_PANEL_SIGN2_BUS=/dev/i2c-1
LEDAGENT_PANEL_SIGN2_ADDRESS=0x75
# or rgb-matrix-13x9-rbg
LEDAGENT_PANEL_SIGN3_BOARD=rgb-matrix-13x9
LEDAGENT_PANEL_SIGN3_BUS=/dev/i2c-1
LEDAGENT_PANEL_SIGN3_ADDRESS=0x30
`
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Error(diff)
	}
}

// failing is a bus on which every transfer ends in one error of the kernel's.
type failing struct {
	readOnly
	errno     syscall.Errno
	transfers int
}

func (b *failing) Tx(uint16, []byte, []byte) error {
	b.transfers++
	return fmt.Errorf("%w (%w)", hw.ErrNoAnswer, b.errno)
}

func TestAStuckBusIsNotTakenForAnEmptyOne(t *testing.T) {
	for errno, stuck := range map[syscall.Errno]bool{
		syscall.ETIMEDOUT: true, syscall.EBUSY: true, syscall.EAGAIN: true, syscall.ENXIO: false, syscall.EIO: false,
	} {
		var out strings.Builder
		bus := &failing{errno: errno}
		detect.Report(&out, []string{"/dev/i2c-1"}, nil, func(string) i2c.BusCloser { return bus })
		if stuck && bus.transfers != 1 {
			t.Errorf("%v: %d transfers, although each may take seconds", errno, bus.transfers)
		}
		if strings.Contains(out.String(), errno.Error()) != stuck || strings.Contains(out.String(), "nothing answers") == stuck {
			t.Errorf("%v gives\n%s", errno, &out)
		}
	}
}

package hw_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"ledagent/hw"
)

func TestABusThatCannotBeOpenedSaysWhy(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ttyS0"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][2]string{
		"missing": {"raspi-config nonint do_i2c 0", "raspi-config nonint do_spi 0"},
		"ttyS0":   {"is not an I2C bus", "is not an SPI device"},
	} {
		path := filepath.Join(dir, name)
		err := hw.OpenI2C(path).Tx(0x50, []byte{0xFE}, nil)
		if err == nil || errors.Is(err, hw.ErrNoAnswer) || !strings.Contains(err.Error(), want[0]) {
			t.Errorf("I2C at %s: %v", name, err)
		}
		if _, err = hw.OpenSPI(path).Connect(physic.MegaHertz, spi.Mode0, 8); err == nil || !strings.Contains(err.Error(), want[1]) {
			t.Errorf("SPI at %s: %v", name, err)
		}
	}
}

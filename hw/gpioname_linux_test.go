package hw

import (
	"fmt"
	"testing"
	"testing/fstest"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/pin"
	"periph.io/x/conn/v3/pin/pinreg"
	"periph.io/x/host/v3/allwinner"
)

func TestPinsAreFoundByEachKindOfName(t *testing.T) {
	type chip struct {
		label       string
		base, lines int
		names       map[int]string
	}
	for _, board := range []struct {
		name  string
		chips []chip
		want  map[string]string
	}{
		{
			"Raspberry Pi",
			[]chip{{"expander", 600, 32, map[int]string{1: "GPIO17", 2: "RELAY"}}, {"pinctrl-bcm2711", 512, 58, map[int]string{17: "GPIO17", 14: "TXD1"}}},
			map[string]string{
				"GPIO17": "gpiochip1:17", "17": "gpiochip1:17", "P1_11": "gpiochip1:17", "GPIO529": "gpiochip1:17",
				"GPIO14": "gpiochip1:14", "TXD1": "gpiochip1:14", "RELAY": "gpiochip0:2", "GPIO603": "gpiochip0:3",
				"gpiochip0-GPIO17": "gpiochip0:1", "gpiochip0:GPIO17": "gpiochip0:1", "/dev/gpiochip0:05": "gpiochip0:5",
				"gpiochip0:32": "", "gpiochip0:-1": "", "gpiochip2:0": "", "GPIO58": "", "PA7": "", "": "",
			},
		},
		{
			"Allwinner",
			[]chip{{"1f02c00.pinctrl", 352, 32, nil}, {"1c20800.pinctrl", 0, 224, nil}},
			map[string]string{
				"PA7": "gpiochip1:7", "GPIO7": "gpiochip1:7", "PG11": "gpiochip1:203", "PL10": "gpiochip0:10", "362": "gpiochip0:10",
				"PH0": "", "PM0": "", "PA32": "", "P1_11": "",
			},
		},
		{
			"BeagleBone",
			[]chip{{"gpio-0-31", 0, 32, nil}, {"gpio-32-63", 32, 32, map[int]string{28: "P9_12", 0: "GPIO3"}}},
			map[string]string{"GPIO60": "gpiochip1:28", "P9_12": "gpiochip1:28", "GPIO3": "gpiochip1:0", "4": "gpiochip0:4", "GPIO64": ""},
		},
		{
			"a Raspberry Pi's names under another label",
			[]chip{{"soc", 0, 28, map[int]string{3: "GPIO22", 4: "P1_7"}}},
			map[string]string{"P1_15": "gpiochip0:3", "P1_7": "gpiochip0:4", "P1_11": ""},
		},
		{
			"two chips with one label",
			[]chip{{"gpio", 32, 32, nil}, {"gpio", 0, 32, nil}},
			map[string]string{"GPIO1": "", "gpiochip1:1": "gpiochip1:1"},
		},
	} {
		listing := fstest.MapFS{}
		for _, c := range board.chips {
			listing[fmt.Sprintf("gpiochip%d/label", c.base)] = &fstest.MapFile{Data: []byte(c.label + "\n")}
		}
		var chips []gpioChip
		for i, c := range board.chips {
			made := gpioChip{name: fmt.Sprint("gpiochip", i), label: c.label, lineNames: make([]string, c.lines)}
			for offset, name := range c.names {
				made.lineNames[offset] = name
			}
			chips = append(chips, made)
		}
		for name, want := range board.want {
			got := ""
			if line := findLine(chips, name, listing); line != nil {
				got = line.Name()
			}
			if got != want {
				t.Errorf("%s: %q is %q, want %q", board.name, name, got, want)
			}
		}
	}
}

// namedPin is a GPIO in periph's tables, of which only the name may be used.
type namedPin struct {
	gpio.PinIO
	name string
}

func (p namedPin) Name() string { return p.name }

// periph loads its tables only on the boards themselves, so each case
// registers a part of one in the way that periph does.
func TestPinsAreFoundByTheNamesInPeriphsTables(t *testing.T) {
	gpioPin := func(t *testing.T, name string) pin.Pin {
		p := namedPin{name: name}
		must(t, gpioreg.Register(p))
		t.Cleanup(func() { must(t, gpioreg.Unregister(name)) })
		return p
	}
	header := func(t *testing.T, name string, rows ...[]pin.Pin) {
		must(t, pinreg.Register(name, rows))
		t.Cleanup(func() { must(t, pinreg.Unregister(name)) })
	}
	sysClassGPIO := fstest.MapFS{"gpiochip64/label": {Data: []byte("cbus-banks\n")}}
	expect := func(t *testing.T, chip gpioChip, name, want string) {
		t.Helper()
		got := ""
		if line := findLine([]gpioChip{chip}, name, sysClassGPIO); line != nil {
			got = line.Name()
		}
		if got != want {
			t.Errorf("%q is %q, want %q", name, got, want)
		}
	}
	pi := gpioChip{name: "gpiochip0", label: "pinctrl-bcm2835", lineNames: make([]string, 54)}

	t.Run("a function on a Raspberry Pi", func(t *testing.T) {
		gpioPin(t, "GPIO12")
		must(t, gpioreg.RegisterAlias("PWM0", "GPIO12"))
		t.Cleanup(func() { must(t, gpioreg.Unregister("PWM0")) })
		expect(t, pi, "PWM0", "gpiochip0:12")
		expect(t, pi, "PWM9", "")
	})
	t.Run("a Compute Module", func(t *testing.T) {
		header(t, "SO", []pin.Pin{pin.GROUND, gpioPin(t, "GPIO28")})
		expect(t, pi, "SO_2", "gpiochip0:28")
		expect(t, pi, "SO_1", "")
	})
	t.Run("a Pine64 without access to its memory", func(t *testing.T) {
		header(t, "P1", []pin.Pin{pin.V3_3, pin.V5}, []pin.Pin{allwinner.PH3, pin.V5})
		expect(t, gpioChip{name: "gpiochip1", label: "1c20800.pinctrl", lineNames: make([]string, 256)}, "P1_3", "gpiochip1:227")
	})
	t.Run("an ODROID", func(t *testing.T) {
		header(t, "J2", []pin.Pin{gpioPin(t, "GPIO74")})
		expect(t, gpioChip{name: "gpiochip1", label: "cbus-banks", lineNames: make([]string, 80)}, "J2_1", "gpiochip1:10")
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

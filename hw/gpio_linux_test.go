package hw

import "testing"

func TestAllwinnerPinsAreFoundByBank(t *testing.T) {
	large := gpioChip{label: "1c20800.pinctrl", lines: make([]string, 224)}
	small := gpioChip{label: "1f02c00.pinctrl", lines: make([]string, 32)}
	pi := gpioChip{label: "pinctrl-bcm2835", lines: make([]string, 54)}
	for name, want := range map[string][3]int{
		"PA7": {7, -1, -1}, "PG11": {203, -1, -1}, "PL10": {-1, 10, -1}, "PH0": {-1, -1, -1}, "PM0": {-1, -1, -1}, "PA32": {-1, -1, -1},
	} {
		if got := [3]int{large.find(name), small.find(name), pi.find(name)}; got != want {
			t.Errorf("%s is at %v, want %v", name, got, want)
		}
	}
}

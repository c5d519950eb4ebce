package settings_test

import (
	"fmt"
	"strings"
	"testing"

	"ledagent/internal/board/preset"
	"ledagent/internal/settings"
)

func checkPanels(panels ...settings.RawPanel) (settings.Agent, error) {
	for i := range panels {
		panels[i].Name = fmt.Sprint("p", i)
	}
	s, _, err := settings.Raw{Panels: panels}.Check()
	return s, err
}

func TestBoards(t *testing.T) {
	summary := func(raw settings.RawPanel) string {
		s, err := checkPanels(raw)
		if err != nil {
			return err.Error()
		}
		p := s.Panels[0]
		return fmt.Sprintf("%dx%d %s, %d LEDs, %#x, %g Ω, %g mA", p.Layout.Width, p.Layout.Height, p.Layout.Color,
			len(p.Layout.Dots), p.Devices[0].Address, p.Circuit.RsetOhms, p.Tuning.MaxCurrentMA)
	}
	for _, c := range []struct {
		raw  settings.RawPanel
		want string
	}{
		{settings.RawPanel{Board: "Scroll pHAT HD"}, "17x7 mono, 119 LEDs, 0x74, 20000 Ω, 500 mA"},
		{settings.RawPanel{Board: "led-shim", Chip: "is31fl3731"}, "28x1 rgb, 84 LEDs, 0x75, 20000 Ω, 500 mA"},
		{settings.RawPanel{Board: "rgb-matrix-13x9"}, "13x9 rgb, 351 LEDs, 0x30, 2200 Ω, 300 mA"},
		{settings.RawPanel{Board: "charlieplex-bonnet", Address: "77", RsetOhms: "22k", MaxCurrentMA: "none"}, "16x8 mono, 128 LEDs, 0x77, 22000 Ω, 0 mA"},
		{settings.RawPanel{Board: "rgb-matrix-13x9", Address: "30,31,32,33", Grid: "2x2"}, "26x18 rgb, 1404 LEDs, 0x30"},
		{settings.RawPanel{Board: "matrix-11x7", Bus: "1,3"}, "22x7 mono, 154 LEDs, 0x75"},
		{settings.RawPanel{Board: "scrollphathd"}, "the nearest is scroll-phat-hd"},
		{settings.RawPanel{Board: "IS31FL3731"}, "is a chip, so give it as CHIP"},
		{settings.RawPanel{Chip: "led-shim"}, "is a board, so give it as BOARD"},
		{settings.RawPanel{Board: "led-shim", Chip: "is31fl3733"}, "P0_CHIP: set either this or BOARD"},
		{settings.RawPanel{Board: "led-shim", Color: "grb"}, "P0_COLOR: set either this or BOARD"},
		{settings.RawPanel{Board: "led-shim", Map: "a.csv"}, "P0_MAP: set either this or BOARD"},
		{settings.RawPanel{Board: "led-shim", Sync: "on"}, "has no SYNC pin"},
	} {
		if got := summary(c.raw); !strings.Contains(got, c.want) || strings.Contains(got, "\n") {
			t.Errorf("%+v gives %q, want %q", c.raw.Board, got, c.want)
		}
	}
	for _, b := range preset.All() {
		s, err := checkPanels(settings.RawPanel{Board: b.Name})
		if err != nil {
			t.Fatal(err)
		}
		if l := s.Panels[0].Layout; len(l.Dots)%(l.Width*l.Height) != 0 {
			t.Errorf("%s has %d LEDs on %dx%d", b.Name, len(l.Dots), l.Width, l.Height)
		}
	}
}

func TestPanelsShareAPinOnlyInOneRole(t *testing.T) {
	first := settings.RawPanel{Chip: "is31fl3733", SDBPin: "GPIO17", INTBPin: "5"}
	if _, err := checkPanels(first, settings.RawPanel{Chip: "is31fl3749", SDBPin: "17", FAULTBPin: "gpio5"}); err != nil {
		t.Error(err)
	}
	_, err := checkPanels(first, settings.RawPanel{Chip: "is31fl3733", Address: "0x51", IICRSTPin: "P1_11"})
	if err == nil || err.Error() != `LEDAGENT_PANEL_P1_IICRST_PIN: "GPIO17" is already the LEDAGENT_PANEL_P0_SDB_PIN` {
		t.Error(err)
	}
}

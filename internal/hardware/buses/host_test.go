package buses_test

import (
	"slices"
	"strings"
	"testing"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/settings"
)

// open checks one panel's settings, and opens it on host.
func open(t *testing.T, host *buses.Host, raw settings.RawPanel) *buses.Board {
	t.Helper()
	if raw.Name == "" {
		raw.Name = "sign"
	}
	if raw.Chip == "" {
		raw.Chip = "is31fl3733"
	}
	checked, _, err := settings.Raw{ID: "test", Broker: "embedded", Panels: []settings.RawPanel{raw}}.Check()
	if err != nil {
		t.Fatal(err)
	}
	board, err := host.Open(checked.Panels[0])
	if err != nil {
		t.Fatal(err)
	}
	return board
}

// answers reports whether a chip acknowledges at an address on the panel's first bus.
func answers(board *buses.Board, address uint16) bool {
	const interruptMask = 0xF0 // a register that a 3733 has on every page
	return board.Links[0].Bus.I2C.Tx(address, []byte{interruptMask, 0}, nil) == nil
}

func TestEachDeviceGetsALink(t *testing.T) {
	host := buses.NewHost(nil)
	for _, c := range []struct {
		raw      settings.RawPanel
		links    []string
		chips    int
		emulated bool
	}{
		{settings.RawPanel{Bus: "sim", Address: "0x50,0x5f"}, []string{"0x50 on sim", "0x5f on sim"}, 2, true},
		{settings.RawPanel{Bus: "sim", Chip: "is31fl3749", Chain: "3"}, []string{"sim"}, 3, true},
		{settings.RawPanel{Bus: "/dev/i2c-77"}, []string{"0x50 on /dev/i2c-77"}, 1, false},
	} {
		board := open(t, host, c.raw)
		var links []string
		for _, link := range board.Links {
			links = append(links, link.Name)
		}
		if !slices.Equal(links, c.links) || len(board.Emulators) != c.chips || board.Emulated() != c.emulated {
			t.Errorf("%v: got links %q to %d chips, emulated %t", c.links, links, len(board.Emulators), board.Emulated())
		}
	}
}

func TestPanelsShareANamedBusButNotThePlainSim(t *testing.T) {
	for name, wantShared := range map[string]bool{"sim:shelf": true, "sim": false} {
		host := buses.NewHost(nil)
		first := open(t, host, settings.RawPanel{Bus: name, Address: "0x50"})
		second := open(t, host, settings.RawPanel{Bus: name, Address: "0x51"})
		if !answers(first, 0x50) || !answers(second, 0x51) {
			t.Errorf("%s: a panel does not reach its own chip", name)
		}
		sameTurn := first.Links[0].Turn == second.Links[0].Turn
		if reachesOther := answers(first, 0x51); sameTurn != wantShared || reachesOther != wantShared {
			t.Errorf("%s: same turn %t, reaches the other's chip %t; want both %t", name, sameTurn, reachesOther, wantShared)
		}
	}
}

func TestAMissingBusFailsItsTransfersAndNotOpen(t *testing.T) {
	board := open(t, buses.NewHost(nil), settings.RawPanel{Bus: t.TempDir() + "/i2c-1"})
	err := board.Links[0].Bus.I2C.Tx(0x50, []byte{0}, nil)
	if err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("got %v", err)
	}
}

// Package preset lists the boards that one setting can light.
//
// A new board is its wiring map in maps/, and a line in [All].
package preset

import (
	"embed"
	"slices"

	"ledagent/hw"
	"ledagent/internal/board/layout"
)

//go:embed maps/*.csv
var maps embed.FS

// Board is a product with one chip.
type Board struct {
	Name, Maker, Product, Chip string
	// Map names its file in maps/.
	Map string
	// Addresses starts with the one that the board is sold with.
	Addresses []uint16
	// RsetOhms is the datasheet's usual one where the vendor does not say.
	RsetOhms, MaxCurrentMA float64
}

// What a Raspberry Pi can spare, in mA, from its 5 V pins and from its 3.3 V pins.
const (
	from5V  = 500
	from3V3 = 300
)

// All returns every board.
func All() []Board {
	return []Board{
		{"scroll-phat-hd", "Pimoroni", "Scroll pHAT HD", "is31fl3731", "scroll-phat-hd", []uint16{0x74}, 20_000, from5V},
		{"scroll-hat-mini", "Pimoroni", "Scroll HAT Mini", "is31fl3731", "scroll-phat-hd", []uint16{0x74}, 20_000, from5V},
		{"led-shim", "Pimoroni", "LED SHIM", "is31fl3731", "led-shim", []uint16{0x75}, 20_000, from5V},
		{"matrix-11x7", "Pimoroni", "11x7 LED Matrix Breakout", "is31fl3731", "matrix-11x7", []uint16{0x75, 0x77}, 20_000, from3V3},
		{"rgb-matrix-5x5", "Pimoroni", "5x5 RGB Matrix Breakout", "is31fl3731", "rgb-matrix-5x5", []uint16{0x74, 0x77}, 20_000, from3V3},
		{"charlieplex-16x9", "Adafruit", "CharliePlex 16x9", "is31fl3731", "charlieplex-16x9", []uint16{0x74, 0x75, 0x76, 0x77}, 20_000, from3V3},
		{"charlieplex-bonnet", "Adafruit", "CharliePlex Bonnet", "is31fl3731", "charlieplex-bonnet", []uint16{0x74, 0x77}, 10_000, from5V},
		{"charlieplex-featherwing", "Adafruit", "CharliePlex FeatherWing", "is31fl3731", "charlieplex-featherwing", []uint16{0x74, 0x77}, 20_000, from3V3},
		{"rgb-matrix-13x9", "Adafruit", "13x9 RGB Matrix", "is31fl3741", "rgb-matrix-13x9", []uint16{0x30, 0x31, 0x32, 0x33}, 2_200, from3V3},
		{"rgb-matrix-13x9-rbg", "Adafruit", "13x9 RGB Matrix", "is31fl3741", "rgb-matrix-13x9-rbg", []uint16{0x30, 0x31, 0x32, 0x33}, 2_200, from3V3},
	}
}

// Lookup finds a board by its name.
func Lookup(name string) (Board, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(b Board) bool { return b.Name == name }); i >= 0 {
		return all[i], true
	}
	return Board{}, false
}

// Layout returns the board's wiring, given what its chip can do.
func (b Board) Layout(spec hw.Spec) (layout.Layout, error) {
	data, err := maps.ReadFile("maps/" + b.Map + ".csv")
	if err != nil {
		return layout.Layout{}, err
	}
	return layout.ParseMap(data, spec, 1, "")
}

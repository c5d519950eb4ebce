// Package preset lists the ready-made boards that the setting BOARD can name.
//
// A new board is its wiring map in maps/, and an entry in [All].
package preset

import (
	"embed"
	"slices"

	"ledagent/hw"
	"ledagent/internal/board/layout"
)

//go:embed maps/*.csv
var wiringMaps embed.FS

// Board is a product with one chip.
type Board struct {
	// Name is the value of BOARD.
	Name string
	// Maker and Product are as a shop lists them.
	Maker, Product string
	// Chip is the name of an [hw.Part].
	Chip string
	// Map is the name of the wiring map in maps/, without ".csv".
	Map string
	// Addresses lists the I2C addresses that the board can have. The first is the
	// one that it is sold with.
	Addresses []uint16
	// RsetOhms is the current-setting resistor. Where the vendor does not give it,
	// this is the datasheet's usual value.
	RsetOhms float64
	// MaxCurrentMA is the default limit: what the board's usual supply can spare.
	MaxCurrentMA float64
}

// What a Raspberry Pi can spare, in mA, from its 5 V pins and from its 3.3 V pins.
const (
	from5V  = 500
	from3V3 = 300
)

// All returns every board.
func All() []Board {
	return []Board{
		{
			Name: "scroll-phat-hd", Maker: "Pimoroni", Product: "Scroll pHAT HD",
			Chip: "is31fl3731", Map: "scroll-phat-hd", Addresses: []uint16{0x74},
			RsetOhms: 20_000, MaxCurrentMA: from5V,
		},
		{
			Name: "scroll-hat-mini", Maker: "Pimoroni", Product: "Scroll HAT Mini",
			Chip: "is31fl3731", Map: "scroll-phat-hd", Addresses: []uint16{0x74},
			RsetOhms: 20_000, MaxCurrentMA: from5V,
		},
		{
			Name: "led-shim", Maker: "Pimoroni", Product: "LED SHIM",
			Chip: "is31fl3731", Map: "led-shim", Addresses: []uint16{0x75},
			RsetOhms: 20_000, MaxCurrentMA: from5V,
		},
		{
			Name: "matrix-11x7", Maker: "Pimoroni", Product: "11x7 LED Matrix Breakout",
			Chip: "is31fl3731", Map: "matrix-11x7", Addresses: []uint16{0x75, 0x77},
			RsetOhms: 20_000, MaxCurrentMA: from3V3,
		},
		{
			Name: "rgb-matrix-5x5", Maker: "Pimoroni", Product: "5x5 RGB Matrix Breakout",
			Chip: "is31fl3731", Map: "rgb-matrix-5x5", Addresses: []uint16{0x74, 0x77},
			RsetOhms: 20_000, MaxCurrentMA: from3V3,
		},
		{
			Name: "charlieplex-16x9", Maker: "Adafruit", Product: "CharliePlex 16x9",
			Chip: "is31fl3731", Map: "charlieplex-16x9", Addresses: []uint16{0x74, 0x75, 0x76, 0x77},
			RsetOhms: 20_000, MaxCurrentMA: from3V3,
		},
		{
			Name: "charlieplex-bonnet", Maker: "Adafruit", Product: "CharliePlex Bonnet",
			Chip: "is31fl3731", Map: "charlieplex-bonnet", Addresses: []uint16{0x74, 0x77},
			RsetOhms: 10_000, MaxCurrentMA: from5V,
		},
		{
			Name: "charlieplex-featherwing", Maker: "Adafruit", Product: "CharliePlex FeatherWing",
			Chip: "is31fl3731", Map: "charlieplex-featherwing", Addresses: []uint16{0x74, 0x77},
			RsetOhms: 20_000, MaxCurrentMA: from3V3,
		},
		{
			Name: "rgb-matrix-13x9", Maker: "Adafruit", Product: "13x9 RGB Matrix",
			Chip: "is31fl3741", Map: "rgb-matrix-13x9", Addresses: []uint16{0x30, 0x31, 0x32, 0x33},
			RsetOhms: 2_200, MaxCurrentMA: from3V3,
		},
		{
			Name: "rgb-matrix-13x9-rbg", Maker: "Adafruit", Product: "13x9 RGB Matrix",
			Chip: "is31fl3741", Map: "rgb-matrix-13x9-rbg", Addresses: []uint16{0x30, 0x31, 0x32, 0x33},
			RsetOhms: 2_200, MaxCurrentMA: from3V3,
		},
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
	data, err := wiringMaps.ReadFile("maps/" + b.Map + ".csv")
	if err != nil {
		return layout.Layout{}, err
	}
	return layout.ParseMap(data, spec, 1, "")
}

package sim_test

import (
	"fmt"
	"log"

	"ledagent/hw/sim"
)

func Example() {
	chip, err := sim.New("is31fl3733")
	if err != nil {
		log.Fatal(err)
	}
	bus := sim.NewI2C(400_000)
	bus.Attach(0x50, chip)

	for _, write := range [][]byte{
		{0x00, 0x01},                         // page 0: switch the first dot on
		{0xFE, 0xC5}, {0xFD, 1}, {0x00, 128}, // page 1: half duty
		{0xFE, 0xC5}, {0xFD, 3}, {0x00, 1, 0x80}, // page 3: leave shutdown, at half gain
		{0xFD, 1}, // a mistake: the page register is locked again
	} {
		if err := bus.Tx(0x50, write, nil); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(chip.Light()[:3])
	fmt.Printf("%.2f mA\n", chip.CurrentMA())
	fmt.Println(chip.Complaints())
	// Output:
	// [0.25 0 0]
	// 0.82 mA
	// [wrote to FDh without unlocking it]
}

package is31fl3749_test

import (
	"errors"
	"fmt"
	"log"

	"ledagent/hw"
	"ledagent/hw/is31fl3749"
	"ledagent/hw/sim"
)

func Example() {
	// On a board, the port is hw.OpenSPI("/dev/spidev0.0").
	chip, err := sim.New("is31fl3749")
	if err != nil {
		log.Fatal(err)
	}
	dev, err := is31fl3749.New(sim.NewSPI(chip), hw.Opts{})
	if err != nil {
		log.Fatal(err)
	}
	frame := hw.Frame{On: true, Gain: [3]uint8{255, 255, 255}, PWM: make([]uint16, 96)}
	frame.PWM[1] = 0x8000
	if err := errors.Join(dev.Connect(), dev.Apply([]hw.Frame{frame})); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", chip.Light()[:3])
	// Output: [0.00 0.50 0.00]
}

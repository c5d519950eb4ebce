package is31fl3731_test

import (
	"errors"
	"fmt"
	"log"

	"ledagent/hw"
	"ledagent/hw/is31fl3731"
	"ledagent/hw/sim"
)

func Example() {
	// On a board, the bus is hw.OpenI2C("/dev/i2c-1").
	chip, err := sim.New("is31fl3731")
	if err != nil {
		log.Fatal(err)
	}
	bus := sim.NewI2C(400_000)
	bus.Attach(0x74, chip)

	dev, err := is31fl3731.New(bus, hw.Opts{Address: 0x74})
	if err != nil {
		log.Fatal(err)
	}
	frame := hw.Frame{On: true, Gain: [3]uint8{255}, PWM: make([]uint16, 144)}
	frame.PWM[0] = 128
	if err := errors.Join(dev.Connect(), dev.Apply([]hw.Frame{frame})); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", chip.Light()[:3])
	// Output: [0.50 0.00 0.00]
}

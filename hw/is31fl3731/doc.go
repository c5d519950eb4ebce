// Package is31fl3731 drives the IS31FL3731 LED matrix chip over I2C.
//
// The driver uses two of the chip's eight frames. It writes a picture to the
// hidden one and then shows that, so a picture is never torn. The frames hold
// noise at power-on and no reset clears them, so the chip is only ever woken
// on a frame that has been written since.
//
// A line is one of the nine rows of a frame's registers (Table 7). Channels 0
// to 7 are that row of matrix A, and 8 to 15 that of matrix B.
//
// part.go describes the chip and its options, and registers.go its registers.
// connect.go prepares the chip, once other_devices.go and sensors.go have ruled out
// the devices that share its addresses.
// dev.go shows frames, and health.go polls and refreshes.
package is31fl3731

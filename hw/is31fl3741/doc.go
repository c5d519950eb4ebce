// Package is31fl3741 drives the IS31FL3741 and IS31FL3741A LED matrix chips
// over I2C.
//
// The table numbers in the comments are those of the IS31FL3741A's datasheet.
// No register tells the two parts apart; only the A has a choice of PWM
// frequency.
//
// part.go describes the chip and its options, and registers.go its registers.
// connect.go identifies and resets the chip, dev.go shows frames, and health.go
// polls, refreshes and scans.
package is31fl3741

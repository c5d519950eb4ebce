// Package is31fl3741 drives the IS31FL3741 and IS31FL3741A LED matrix chips
// over I2C.
//
// The table numbers in the comments are those of the IS31FL3741A's datasheet.
// No register tells the two parts apart; only the A has a choice of PWM
// frequency.
package is31fl3741

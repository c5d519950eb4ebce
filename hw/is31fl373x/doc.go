// Package is31fl373x drives the IS31FL3733 and IS31FL3736 LED matrix chips, and
// their A parts, over I2C.
//
// The four share a register map, and the table numbers in the comments hold
// for all their datasheets. Nearly every register is write-only, so the driver
// keeps a shadow copy and sends the cheapest set of writes that brings the chip
// to the wanted frame.
//
// part.go describes the chip and its options, and registers.go its registers.
// other_devices.go rules out other devices, and connect.go resets the chip. dev.go shows
// frames, and health.go polls, refreshes and scans. breath.go programs the
// breath engine.
package is31fl373x

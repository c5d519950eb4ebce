// Package sim emulates every supported chip register by register, behind
// periph's bus and pin interfaces, and some devices that share their addresses.
//
// It follows the datasheets and shares nothing with the drivers, so that a
// wrong bit in one shows up against the other. Whatever a datasheet forbids is
// noted in [Chip.Complaints]. It has not been compared with silicon.
//
// A dot is one LED position, numbered line × channels + channel, all from 0.
//
// Everything here is safe for concurrent use. The package starts no goroutine
// and takes its time from the time package, so it runs under testing/synctest.
//
// chip.go has [Chip], which wraps the model of one family: model.go says what a
// model must do, and the fl37 files and foreign.go have them. faults.go breaks a
// chip on purpose, and flaws.go makes it differ from its datasheet.
// i2c.go, spi.go and wire.go are the buses, and pins.go the pins.
package sim

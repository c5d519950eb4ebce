// Package buses opens the buses and GPIO pins that the panels' settings name,
// real or emulated, and lets several panels share them.
//
// The files divide the work like this:
//
//   - host.go opens the buses, and gives each panel its [Board].
//   - i2c.go keeps one stuck transfer from being repeated for every chip on a bus.
//   - pins.go takes the GPIO lines, and tries again for those that are missing.
//   - reset.go pulses IICRST, and interrupt.go watches INTB and FAULTB.
package buses

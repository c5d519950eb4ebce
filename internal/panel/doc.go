// Package panel runs one panel. A single goroutine owns it, and works in steps:
// commands go from the intake to the scene, the scene's picture goes to the
// display, and the outcome goes to the status and the store. The packages below
// this one are those parts. The exported methods only hand something over to that
// goroutine, or read a copy, so they never wait for a bus.
//
// panel.go joins the parts, and loop.go has the steps. commands.go carries out the
// commands that are not the scene's, tuning.go the settings that may change at run
// time, and saved.go and restore.go the saved state. air.go takes the air
// temperature and stream.go a live stream. hint.go shows why a new panel is not
// online. emulated.go is for panels without chips.
package panel

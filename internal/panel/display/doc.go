// Package display puts pictures on a panel's chips. It applies gamma and the
// wiring, keeps the limits on current and heat at every instant, and brings back
// chips that fail. It does not know where a picture comes from.
//
// A picture has a level for each pixel and colour. A chip is given a frame: a
// global current, called gain, and a PWM duty for each of its dots, which are its
// LED positions. A device is what one driver controls: one I2C chip, or one
// cascade of SPI chips. It is up while it answers, and down after any error.
//
// display.go is the way in, and picture.go has what it is given. A picture then
// passes through these files:
//
//   - wiring.go says which dot shows which level.
//   - plan.go turns the levels and the brightness into a frame for each chip.
//   - limit.go dims those frames until they keep the limits.
//   - send.go sends them in an order that keeps the limits on the way, too.
//
// chip.go works out one chip's current, device.go tracks one driver, and bus.go
// works on several buses at once. recovery.go polls and reconnects the devices,
// troubles.go describes their faults, and fallbacks.go what their drivers do
// without. scan.go finds broken LEDs, and breath.go answers
// the scene's questions about the chips' breath engine.
package display

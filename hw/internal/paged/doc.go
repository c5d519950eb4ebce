// Package paged reads and writes the registers of an I2C chip that arranges
// them in pages. The drivers of the IS31FL3731, 373x and 3741 are built on it.
//
//   - registers.go has [Registers], which tracks the selected page and keeps a
//     shadow copy, so that only changed registers are sent.
//   - plan.go chooses the writes that cover those registers in the fewest clocks.
//   - transport.go sends the writes, and batch.go decides whether they may be
//     joined into one transfer.
//   - reset_witness.go notices a reset of the chip, by reading a register back.
//   - try.go tells what a chip cannot do from a fault of the bus, for the
//     improvements that package fallback describes.
//   - adapter.go has the options that describe the I2C adapter.
//   - driver.go has the argument checks that the drivers share.
package paged

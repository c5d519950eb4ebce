// Package is31fl3749 drives the IS31FL3749 LED matrix chip, alone or in a
// cascade, over SPI or VSB.
//
// How commands are framed on the wire is assumed, not taken from the
// datasheet's figures; framing.go holds every such assumption. Table numbers in
// the comments are those of the April 2023 datasheet.
//
// options.go describes the chip and its options, and config.go turns those into
// register bits. dev.go connects and takes frames, and write.go sends what has
// changed. readback.go checks that the chips are there, and batch.go that the
// controller takes long transfers. health.go polls, refreshes and scans.
package is31fl3749

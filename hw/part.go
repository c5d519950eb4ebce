package hw

import (
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
)

// Part is one type of chip.
type Part struct {
	// Name is the part number in lower case.
	Name string
	Wire Wire
	// FirstAddress and LastAddress bound an I2C part's addresses.
	FirstAddress, LastAddress uint16
	// Pins lists the optional pins that the part has.
	Pins []Pin
	// RsetOhms is the usual current-setting resistor. ThetaJA, in °C/W, is the
	// thermal resistance from junction to air, in the package that runs hottest.
	RsetOhms, ThetaJA float64
	// RatedOhms, if set, is the resistor with which full gain gives the rated
	// current. See [Part.MaxGain].
	RatedOhms float64
	// MinVolts and MaxVolts bound the LED supply.
	MinVolts, MaxVolts float64
	Options            []Option

	// Describe returns what a chip can do with these options, which are keyed
	// as in [Opts.Options]. Its error joins an [OptionError] for each bad one.
	Describe func(options map[string]string) (Spec, error)
	// Open returns a driver. It sends nothing.
	Open func(Bus, Opts) (Device, error)
	// Probe reports whether the device at an I2C address could be this part.
	// It writes no register, and is nil where that cannot be done.
	Probe func(bus i2c.Bus, address uint16) (bool, error)
	// Stranger is like Probe, but names the foreign device that answers, such
	// as "an EEPROM". The name is empty if the device could be this part.
	Stranger func(bus i2c.Bus, address uint16) (string, error)
}

// Monitor is what [Part.Stranger] calls a monitor. Every other device on that
// bus belongs to the monitor too, and must be left alone: HDMI's status
// registers at 0x54 would be mistaken for an LED chip.
const Monitor = "a monitor (its EDID EEPROM)"

// MaxGain returns the highest gain that keeps the part to its rated current
// with the given current-setting resistor.
func (p Part) MaxGain(rsetOhms float64) uint8 {
	if rsetOhms >= p.RatedOhms {
		return 255
	}
	return uint8(max(1, 255*rsetOhms/p.RatedOhms))
}

// Wire is a kind of bus.
type Wire uint8

// An I2C device is one chip with an address; an SPI device is a cascade.
const (
	I2C Wire = iota
	SPI
)

// Bus is the connection to a device. Only the field for the part's [Wire] is set.
type Bus struct {
	I2C i2c.Bus
	SPI spi.Port
}

// Pin names an optional pin of a chip.
type Pin string

// The optional pins.
const (
	SDB    Pin = "SDB"    // shuts the chip down while it is low
	INTB   Pin = "INTB"   // is pulled low by the chip for an interrupt
	IICRST Pin = "IICRST" // resets the chip's I2C interface while it is high
	FAULTB Pin = "FAULTB" // is pulled low by the chip for a fault
)

// SharesWith reports whether pins of two chips may be on one GPIO.
func (p Pin) SharesWith(other Pin) bool {
	return p == other || (p.isOpenDrain() && other.isOpenDrain())
}

func (p Pin) isOpenDrain() bool { return p == INTB || p == FAULTB }

// Opts configures a driver. The zero value suits one fully fitted chip.
type Opts struct {
	// Address is the I2C address; 0 means the part's lowest.
	Address uint16
	// Scale has an entry for each chip of the device and in it one for each dot:
	// 0 if no LED is fitted, else its dot correction, where 255 is none.
	Scale [][]uint8
	// Keep leaves the picture up by skipping the reset.
	Keep bool
	// Options holds values by [Option.Key]. Those left out have their default.
	Options map[string]string
}

// Option is a setting that only some parts have.
type Option struct {
	// Key is the setting's name in lower case.
	Key     string
	Default string
	// Remote is set if the option is safe to change over the network: no value
	// can raise the current, change the geometry or make the chip unreachable.
	Remote bool
	// Parse checks a value and returns its usual spelling.
	Parse func(value string) (string, error)
}

// OptionError is a problem with the value of one option.
type OptionError struct {
	Key string
	Err error
}

func (e *OptionError) Error() string { return e.Key + ": " + e.Err.Error() }

func (e *OptionError) Unwrap() error { return e.Err }

// Spec is what one chip can do.
type Spec struct {
	// Lines and Channels count the SW and the CS pins.
	Lines, Channels int
	// Scanned lists the lines that are driven.
	Scanned []int
	// FirstPin is the number that the datasheet gives to line 0 and channel 0.
	FirstPin int
	// ColorAcrossChannels is set where a colour pixel is three channels of one
	// line, and clear where it is three lines of one channel.
	ColorAcrossChannels bool
	// DotCorrection is set where [Opts.Scale] may be other than 0 and 255.
	DotCorrection bool

	// MaxPWM is the PWM value of a dot at full duty.
	MaxPWM uint16
	// GainGroups has the wanted share of full current, up to 1, for each gain
	// register. Channel c belongs to group c modulo their number.
	GainGroups []float64
	// NoGain is set on a chip with no gain register. Its driver scales the PWM
	// instead, so a picture is exact only at a gain of 0 or 255.
	NoGain bool
	// DotVolts, divided by the current-setting resistor, is the mean current
	// of one dot at full gain and duty.
	DotVolts float64
	// Latched is set where all chips of a device change their picture at one instant.
	Latched bool
	// NoSync is set on a chip that cannot share its scan clock.
	NoSync bool

	// NoScan is set on a chip that cannot find broken LEDs.
	NoScan bool
	// ScanShare is the share of full current at which a scan lights a dot.
	ScanShare float64
	// ScanFlashes is set where a scan is bright enough to be seen as a flash.
	ScanFlashes bool

	// BreathRamps, BreathHolds and BreathRests list the times that the breath
	// engine has, shortest first. They are empty on a chip without one.
	BreathRamps, BreathHolds, BreathRests []time.Duration
}

// Dots returns the number of LED positions.
func (s Spec) Dots() int { return s.Lines * s.Channels }

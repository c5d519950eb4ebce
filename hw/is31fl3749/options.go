package is31fl3749

import (
	"fmt"
	"strconv"
	"strings"

	"ledagent/hw"
	"ledagent/hw/internal/option"
)

// field is an option that sets bits of a function register.
type field struct {
	// register is 0 for FC0 or 1 for FC1, and shift is the field's lowest bit.
	register, shift int
	option.Choice
}

// The values of [hw.Option.Remote], named for the table below.
const (
	local  = false
	remote = true
)

func choice(key, defaultValue string, remote bool, labels ...string) option.Choice {
	return option.Choice{Key: key, Default: defaultValue, Remote: remote, Labels: labels}
}

// csPulls are drops below PVCC (Table 15).
var csPulls = []string{
	"none", "10.8V", "10.1V", "9.4V", "8.7V", "8V", "7.3V", "6.6V",
	"5.9V", "5.2V", "4.5V", "3.8V", "3.1V", "2.4V", "1.7V", "1V",
}

var (
	// The chip's own default, 8+8-bit at 16 MHz, is a pair that Table 6 forbids.
	pwmMode    = field{0, 1, choice("pwm_mode", "8+8-bit", local, "16-bit", "8+8-bit", "8+4-bit", "8-bit")}
	oscillator = field{0, 3, choice("oscillator", "32MHz", local,
		"16MHz", "32MHz", "8MHz", "0.25MHz", "12MHz", "24MHz", "6MHz", "0.19MHz")}
	scanLines = field{0, 6, choice("scan_lines", "4", local, "4", "3", "2", "paired", "psw0", "psw1", "psw2", "psw3")}

	// fields follows Tables 6 and 11 for FC0, and Tables 13 to 16 for FC1.
	fields = []field{
		pwmMode, oscillator, scanLines,
		{0, 33, choice("phase_delay", "180", remote, "0", "180")},
		{0, 35, choice("do_edge", "rising", local, "falling", "rising")},
		{0, 36, choice("do_delay", "3ns", local, "0ns", "2ns", "1ns", "3ns")},
		{0, 38, option.Switch("random_scan", "off", remote)},
		{1, 8, choice("roll_off_share", "100%", local, "100%", "75%", "55%", "30%")},
		{1, 10, choice("roll_off_point", "140C", local, "140C", "120C", "100C", "90C")},
		{1, 14, choice("psw_pull_down", "none", remote, "none", "0V", "1.4V", "2.1V", "2.8V", "3.5V", "4.2V", "5.6V")},
		{1, 17, choice("psw_pull_time", "off-time", remote, "off-time", "deghost-time")},
		{1, 18, choice("deghost_clocks", "5", remote, "5", "12", "30")},
		{1, 20, choice("cs_pull_up_r", "none", remote, csPulls...)},
		{1, 24, choice("cs_pull_up_gb", "none", remote, csPulls...)},
		{1, 28, option.Switch("power_saving", "off", local)},
		{1, 29, choice("open_threshold", "0.15V", remote, "0.15V", "0.2V", "0.25V", "0.1V")},
		{1, 31, choice("short_threshold", "92.5%", remote, "92.5%", "94.3%", "96.2%", "90.7%")},
	}

	spreadSpectrum = choice("spread_spectrum", "off", remote, "off", "1980us", "1200us")
	readBack       = option.Switch("read_back", "on", local)
	spiClock       = hw.Option{Key: "spi_clock", Default: "8MHz", Parse: parseClock}
	groupCurrent   = hw.Option{Key: "group_current", Default: "100,100,100", Parse: parseGroupCurrent}
)

// The codes of pwmMode.
const (
	pwm16 = iota
	pwm8Plus8
	pwm8Plus4
	pwm8
)

func parseClock(value string) (string, error) {
	hz, ok := option.Number(value)
	if !ok || hz < 10e3 || hz > 33e6 {
		return "", fmt.Errorf("%.40q is not a clock from 10kHz to 33MHz", value)
	}
	return strconv.FormatFloat(hz/1e6, 'f', -1, 64) + "MHz", nil
}

func parseGroupCurrent(value string) (string, error) {
	shares := strings.Split(value, ",")
	for i, share := range shares {
		percent, ok := option.Number(share)
		if len(shares) != 3 || !ok || percent < 1 || percent > 100 {
			return "", fmt.Errorf("%.40q is not three percentages from 1 to 100, such as 100,80,60", value)
		}
		shares[i] = strconv.FormatFloat(percent, 'f', -1, 64)
	}
	return strings.Join(shares, ","), nil
}

// Part describes the chip.
func Part() hw.Part {
	options := []hw.Option{spiClock, readBack.Option(), groupCurrent, spreadSpectrum.Option()}
	for _, f := range fields {
		options = append(options, f.Option())
	}
	return hw.Part{
		Name:     "is31fl3749",
		Wire:     hw.SPI,
		Pins:     []hw.Pin{hw.SDB, hw.FAULTB},
		RsetOhms: 1000,
		ThetaJA:  37.4,
		MinVolts: 4.3,
		MaxVolts: 16,
		Options:  options,
		Describe: func(values map[string]string) (hw.Spec, error) {
			c, err := configure(values)
			return c.spec, err
		},
		Open: func(bus hw.Bus, opts hw.Opts) (hw.Device, error) { return New(bus.SPI, opts) },
	}
}

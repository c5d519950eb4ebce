package is31fl3749

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"ledagent/hw"
	"ledagent/hw/internal/option"
)

// config holds the parsed options.
type config struct {
	spec hw.Spec
	// fc holds the function registers without gain, shutdown and sync role.
	fc       [2]uint64
	clock    physic.Frequency
	readBack bool
	// pwmShift moves a duty of the mode's depth to the top of its 16 bits.
	pwmShift int
	// cycle is how long the chip takes to scan all its lines once.
	cycle time.Duration
}

// spreadBits has the bits of FC1 for each code of spreadSpectrum (Table 12). FC1
// must differ from its default for a reset to show. While spread spectrum is
// off, its cycle time is a harmless bit for that.
var spreadBits = [...]uint64{fc1ShortCycle, fc1Spread, fc1Spread | fc1ShortCycle}

// scannedLines lists the lines whose data is shown, for each code of scanLines (Table 6).
var scannedLines = [...][]int{{0, 1, 2, 3}, {0, 1, 2}, {0, 1}, {0, 1}, {0}, {1}, {2}, {3}}

// pwmModes describes each code of pwmMode.
var pwmModes = [...]struct {
	// unusedBits counts the low bits of a PWM register that are ignored (Table 3).
	unusedBits int
	// lineClocks is how long one line lasts: a PWM period and a short gap.
	lineClocks float64
	// litShare is the part of that time in which the line can be lit (Formula 2).
	litShare float64
}{
	pwm16:     {0, 65600, 4 / 4.001},
	pwm8Plus8: {0, 300, 4 / 4.27},
	pwm8Plus4: {4, 300, 4 / 4.27},
	pwm8:      {8, 300, 4 / 4.27},
}

// powerSavingDivisor is how much power saving lowers the current (Table 16).
const powerSavingDivisor = 3.5

func configure(values map[string]string) (config, error) {
	r := option.NewReader(values)
	c := config{readBack: r.IsOn(readBack)}
	codes := map[string]int{}
	for _, f := range fields {
		codes[f.Key] = r.Code(f.Choice)
		c.fc[f.register] |= uint64(codes[f.Key]) << f.shift
	}
	c.fc[1] |= fc1AtPowerOn | spreadBits[r.Code(spreadSpectrum)]

	clockHz, _ := option.Number(r.Value(spiClock))
	c.clock = physic.Frequency(clockHz) * physic.Hertz

	oscillatorHz, _ := option.Number(oscillator.Labels[codes[oscillator.Key]])
	if err := checkOscillator(codes[pwmMode.Key], oscillatorHz); err != nil {
		r.Fail(oscillator.Key, err)
	}
	mode := pwmModes[codes[pwmMode.Key]]
	scanned := slices.Clone(scannedLines[codes[scanLines.Key]])
	c.pwmShift = mode.unusedBits
	c.cycle = time.Duration(mode.lineClocks * float64(len(scanned)) / oscillatorHz * float64(time.Second))

	c.spec = hw.Spec{
		Lines:               lines,
		Channels:            channels,
		Scanned:             scanned,
		ColorAcrossChannels: true,
		DotCorrection:       true,
		MaxPWM:              0xFFFF >> c.pwmShift,
		DotVolts:            60 * mode.litShare / float64(len(scanned)), // Formulas 1 and 3
		Latched:             true,
		ScanShare:           scanGain / 255.0 * scanPWM / 0xFF00,
		ScanFlashes:         true,
	}
	if c.fc[1]&fc1PowerSaving != 0 {
		c.spec.DotVolts /= powerSavingDivisor
	}
	for share := range strings.SplitSeq(r.Value(groupCurrent), ",") {
		percent, _ := option.Number(share)
		c.spec.GainGroups = append(c.spec.GainGroups, percent/100)
	}
	return c, r.Err()
}

// checkOscillator refuses the pairs of PWM mode and oscillator that Table 6 forbids.
func checkOscillator(mode int, hz float64) error {
	switch {
	case (mode == pwm16 || mode == pwm8Plus8) && hz < 24e6:
		return fmt.Errorf("PWM_MODE %s needs 24MHz or 32MHz", pwmMode.Labels[mode])
	case mode != pwm8 && hz < 1e6:
		return errors.New("below 6MHz it needs PWM_MODE 8-bit")
	}
	return nil
}

package display_test

import (
	"math"
	"testing"

	"ledagent/internal/panel/display"
)

func TestBrightnessGoesIntoTheGainWhereThereIsOne(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.show(51, 255, 100, 5)
	b.expect("a 51 [255 100 5 0]")

	// Between two steps of gain, the higher is taken and the PWM makes up for it.
	b.show(1.5, 255, 100, 5)
	b.expect("a 2 [191 75 4 0]")

	b = newBench(t, setup{spec: chipWithoutGain(), chips: 1})
	b.show(51, 255, 100, 5)
	b.expect("a 255 [51 20 1 0]")
}

func TestSwitchingOffLeavesThePWMAlone(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.show(255, 10, 20)
	off := b.picture(255, 30, 40)
	off.On = false
	equal(t, b.showPicture(off), []string{"a 0 [10 20 0 0]"})
}

func TestAnUnchangedPictureIsNotSent(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	for _, want := range []bool{true, false} {
		sent, changed := b.Show(b.picture(255, 1, 2, 3))
		equal(t, [2]bool{sent, changed}, [2]bool{want, want})
	}
}

// On a chip without gain, and with a gamma of 1, a dot at level 255 has as many
// steps of PWM as the brightness says.
func TestDimLight(t *testing.T) {
	for _, c := range []struct {
		rule       string
		brightness float64
		levels     []byte
		want       []uint16
	}{
		{"with 16 steps every dot is lit", 16, []byte{255, 128, 1, 0}, []uint16{16, 8, 1, 0}},
		{"what rounds to 16 steps counts as 16", 15.6, []byte{255, 128, 1, 0}, []uint16{16, 8, 1, 0}},
		{"below that a dot goes to its nearest step", 15, []byte{255, 9, 8, 1}, []uint16{15, 1, 0, 0}},
		{"the steps are the brightest dot's, not white's", 100, []byte{26, 2, 1, 0}, []uint16{10, 1, 0, 0}},
		{"two steps", 2, []byte{255, 128, 64, 63}, []uint16{2, 1, 1, 0}},
		{"with one step, under half of the light is dark", 1.4, []byte{255, 128, 127, 0}, []uint16{1, 1, 0, 0}},
		{"the same holds below half a step", 0.2, []byte{200, 100, 99, 0}, []uint16{1, 1, 0, 0}},
		{"the brightest dots are never dark", 1, []byte{1, 0, 1, 0}, []uint16{1, 0, 1, 0}},
		{"black stays black", 1, []byte{0, 0, 0, 0}, []uint16{0, 0, 0, 0}},
	} {
		t.Run(c.rule, func(t *testing.T) {
			b := newBench(t, setup{spec: chipWithoutGain(), chips: 1})
			b.show(c.brightness, c.levels...)
			equal(t, b.chips[0].frame.PWM, c.want)
		})
	}
}

func TestTheBrightestDotIsThatOfTheWholePanel(t *testing.T) {
	b := newBench(t, setup{spec: chipWithoutGain(), chips: 2})
	b.show(1, 255, 0, 0, 0, 100, 100, 200, 0)
	b.expect("a 255 [1 0 0 0]", "b 255 [0 0 1 0]")
}

func TestTheLimiterDimsEvenlyAndSaysWhy(t *testing.T) {
	b := newBench(t, setup{spec: chipWithoutGain(), chips: 2})
	levels := []byte{255, 255, 0, 0, 255, 255, 255, 255}

	b.SetLimits(display.Limits{PanelMA: 3, ChipMA: 4})
	b.show(255, levels...)
	b.expect("a 255 [127 127 0 0]", "b 255 [127 127 127 127]")
	equal(t, b.LimitedBy(), display.Current)

	b.SetLimits(display.Limits{PanelMA: 3, ChipMA: 1})
	b.show(255, levels...)
	b.expect("a 255 [63 63 0 0]", "b 255 [63 63 63 63]")
	equal(t, b.LimitedBy(), display.Temperature)

	b.show(255, 200)
	b.expect("a 255 [200 0 0 0]")
	equal(t, b.LimitedBy(), display.NoLimit)
}

func TestTheLimiterInDimLight(t *testing.T) {
	const stepMA = 1.0 / 255
	for _, c := range []struct {
		rule       string
		limitSteps float64
		levels     []byte
		want       []uint16
	}{
		{"faint dots do not use up the limit", 3.5, []byte{255, 10, 10, 10}, []uint16{3, 0, 0, 0}},
		{"one step keeps the shape", 2.5, []byte{255, 200, 60, 60}, []uint16{1, 1, 0, 0}},
		{"below that, the dimmer dots go first", 2.5, []byte{255, 230, 200, 150}, []uint16{1, 1, 0, 0}},
		{"the brightest go last", 1.5, []byte{255, 254, 254, 254}, []uint16{1, 0, 0, 0}},
		{"but the limit outranks them", 1.5, []byte{255, 255, 10, 10}, []uint16{0, 0, 0, 0}},
	} {
		t.Run(c.rule, func(t *testing.T) {
			b := newBench(t, setup{spec: chipWithoutGain(), chips: 1})
			b.limitTo(c.limitSteps * stepMA)
			b.show(255, c.levels...)
			light := make([]float32, dotsPerChip)
			b.Light(light)
			var steps []uint16
			for _, share := range light {
				steps = append(steps, uint16(math.Round(255*float64(share))))
			}
			equal(t, steps, c.want)
		})
	}
}

// At 16 steps the faint dots draw far more than the bright one, and at 15 nothing.
func TestTheLimiterDimsNoFurtherThanFaintDotsNeed(t *testing.T) {
	b := newBench(t, setup{spec: chipWithoutGain(), chips: 20})
	b.limitTo(20.0 / 255)
	levels := []byte{255}
	for len(levels) < 20*dotsPerChip {
		levels = append(levels, 1)
	}
	b.show(16, levels...)
	b.expect("a 255 [15 0 0 0]")
}

func TestABreathingDotCountsAtItsPeak(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.limitTo(0.5)
	p := b.picture(255, 1)
	p.Slots = []uint8{1, 1, 0, 0} // the second dot is dark, and so does not breathe
	b.showPicture(p)
	equal(t, b.chips[0].frame.Gain[0], 127)
}

func TestAskingAboutABreathChangesNothing(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.limitTo(0.2)
	b.show(255, 10)
	equal(t, b.HasGainToBreathe(b.picture(255, 255).Levels, 255), true)
	equal(t, b.HasGainToBreathe(b.picture(255, 255, 255, 255, 255).Levels, 255), false)
	equal(t, b.LimitedBy(), display.NoLimit)
	equal(t, b.show(0, 10), []string{"a 0 [10 0 0 0]"})
}

func TestAPictureAllocatesNothing(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.limitTo(1)
	b.mute = true
	left, right := b.picture(255, 255, 255), b.picture(255, 0, 0, 0, 0, 255, 255)
	allocations := testing.AllocsPerRun(10, func() {
		b.Show(left)
		b.Show(right)
		b.HasGainToBreathe(left.Levels, 255)
	})
	equal(t, allocations, 0)
}

// BenchmarkShow times a frame of 192 dots, without the driver's share.
func BenchmarkShow(b *testing.B) {
	for name, limitMA := range map[string]float64{"unlimited": math.Inf(1), "limited": 20} {
		b.Run(name, func(b *testing.B) {
			spec := plainChip()
			spec.Channels = 192
			panel := newBench(b, setup{spec: spec, chips: 1})
			panel.limitTo(limitMA)
			panel.mute = true
			p := panel.picture(200)
			for frame := 0; b.Loop(); frame++ {
				for i := range p.Levels {
					p.Levels[i] = uint16((frame + i) * 1777)
				}
				panel.Show(p)
			}
		})
	}
}

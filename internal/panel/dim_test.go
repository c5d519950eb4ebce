package panel_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/settings"
	"ledagent/topics"
)

// pwmSteps returns the first n values of the picture in steps of PWM, as the
// emulators have them. It is right only while the gain is at its lowest.
func (f *fixture) pwmSteps(n int) []int {
	oneStep := f.full() / float64(f.settings.Spec.MaxPWM)
	if !f.settings.Spec.NoGain {
		oneStep /= float64(f.settings.Part.MaxGain(f.settings.Circuit.RsetOhms))
	}
	var steps []int
	for _, light := range f.Snapshot().Light[:n] {
		steps = append(steps, int(math.Round(float64(light)/oneStep)))
	}
	return steps
}

// startingWith returns a raw frame that is dark after these levels.
func (f *fixture) startingWith(levels ...byte) string {
	return string(levels) + strings.Repeat("\x00", f.size()-len(levels))
}

func TestColoursKeepTheirHueAtNight(t *testing.T) {
	for _, c := range []struct {
		board, brightness, color string
		want                     []int
	}{
		{"rgb-matrix-5x5", "20", "\xff\x20\x00", []int{1, 0, 0}},
		{"rgb-matrix-5x5", "20", "\x20\x40\xff", []int{0, 0, 1}},
		{"rgb-matrix-5x5", "20", "\xff\xe0\x40", []int{1, 1, 0}},
		{"rgb-matrix-5x5", "1", "\x40\x08\x00", []int{1, 0, 0}},
		{"rgb-matrix-5x5", "40", "\xff\x80\x20", []int{4, 1, 0}},
		{"rgb-matrix-5x5", "128", "\xff\x10\x00", []int{56, 1, 0}},
		{"led-shim", "20", "\xff\x20\x00", []int{1, 0, 0}},
		{"rgb-matrix-13x9", "3", "\xff\x20\x00", []int{1, 0, 0}},
		{"rgb-matrix-13x9", "1", "\x20\x40\xff", []int{0, 0, 1}},
	} {
		bubble(t, fmt.Sprintf("%x on %s at %s", c.color, c.board, c.brightness), func(t *testing.T) {
			f := start(t, settings.RawPanel{Board: c.board, Gamma: "2.2"})
			f.ok(topics.Brightness, c.brightness)
			f.ok(topics.Frame, strings.Repeat(c.color, f.size()/3))
			equal(t, f.pwmSteps(3), c.want)
		})
	}
}

func TestDimPicturesKeepTheirShapeOnEveryChip(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, Gamma: "3"})
			f.ok(topics.Brightness, "1")
			// These have 100%, 73%, 42%, 12% and 0.1% of the first dot's light.
			f.ok(topics.Frame, f.startingWith(200, 180, 150, 100, 20, 0))
			equal(t, f.pwmSteps(6), []int{1, 1, 0, 0, 0, 0})
		})
	}
}

func TestAPictureThatTheLimiterDimsKeepsItsShape(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, Gamma: "2.2"})
			// The limit is a little more than four dots draw at three steps each.
			spec := f.settings.Spec
			stepMA := f.settings.Circuit.DotMA(spec.DotVolts) / float64(spec.MaxPWM)
			if !spec.NoGain {
				stepMA /= 255
			}
			limitMA := 13 * stepMA
			f.ok(topics.Configure, fmt.Sprintf(`{"max_temp_c":%v}`, f.settings.Circuit.JunctionC(limitMA, 25)))
			f.wires()[0].Observe(func() {
				if mA := f.currentMA(); mA > limitMA {
					t.Errorf("the panel draws %v mA, over its %v", mA, limitMA)
				}
			})

			f.ok(topics.Frame, strings.Repeat("\xff", 4)+f.flat(40)[4:])
			want := slices.Concat([]int{3, 3, 3, 3}, make([]int, f.size()-4))
			equal(t, f.pwmSteps(f.size()), want)
			equal(t, f.thermal().LimitedBy, "temperature")
		})
	}
}

func TestDotsThatStayDarkCostNoClocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Board: "scroll-phat-hd", Gamma: "2.2"})
		f.ok(topics.Brightness, "20")
		f.ok(topics.Frame, f.startingWith(255))
		f.post(topics.Frame, "\xff"+f.flat(100)[1:])
		equal(t, f.clocksDuring(50*time.Millisecond), 0)
	})
}

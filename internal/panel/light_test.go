package panel_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestFramesLandOnTheRightDots(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			f.ok(topics.Frame, f.ramp())
			for dot, light := range f.chips[0].Light() {
				near(t, fmt.Sprint("dot ", dot), 255*light/f.full(), float64(f.ramp()[dot]), 0.01)
			}
		})
	}
}

func TestGeometry(t *testing.T) {
	for name, c := range map[string]struct {
		raw       settings.RawPanel
		op        string
		chip, dot int
	}{
		"grid":    {settings.RawPanel{Address: "0x50,0x51,0x52,0x53", Grid: "2x2"}, `"pixel":[3,14]`, 2, 2*16 + 3},
		"cascade": {settings.RawPanel{Chip: "is31fl3749", Chain: "2"}, `"pixel":[25,3]`, 1, 3*24 + 1},
		"grb":     {settings.RawPanel{Color: "grb"}, `"pixel":[5,1],"color":"red"`, 0, 4*16 + 5},
		"rgb":     {settings.RawPanel{Chip: "is31fl3749", Color: "rgb"}, `"pixel":[2,1],"color":"blue"`, 0, 24 + 8},
		"rotated": {settings.RawPanel{Rotate: "90"}, `"pixel":[0,0]`, 0, 15},
		"flipped": {settings.RawPanel{Flip: "y"}, `"pixel":[1,0]`, 0, 11*16 + 1},
	} {
		bubble(t, name, func(t *testing.T) {
			f := start(t, c.raw)
			f.ok(topics.Draw, `{"clear":true,"ops":[{`+c.op+`}]}`)
			var lit [][2]int
			for i, chip := range f.chips {
				for dot, light := range chip.Light() {
					if light > 0 {
						lit = append(lit, [2]int{i, dot})
					}
				}
			}
			equal(t, lit, [][2]int{{c.chip, c.dot}})
		})
	}
}

func TestBrightnessGoesThroughTheGain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Gamma: "2.2"})
		for _, c := range []struct {
			brightness, level int
			gain, pwm         byte
		}{{255, 128, 255, 56}, {128, 255, 56, 255}, {64, 255, 13, 239}, {10, 255, 1, 52}, {1, 1, 1, 1}, {255, 1, 255, 1}} {
			f.ok(topics.Brightness, fmt.Sprint(c.brightness))
			f.ok(topics.Frame, f.flat(byte(c.level)))
			if gain, pwm := f.chips[0].Register(3, 1), f.chips[0].Register(1, 0); gain != c.gain || pwm != c.pwm {
				t.Errorf("%+v: gain %d, PWM %d", c, gain, pwm)
			}
		}
		f.ok(topics.Configure, `{"gamma":"datasheet"}`)
		for level, pwm := range map[byte]byte{0: 0, 1: 1, 36: 10, 128: 77, 251: 251, 255: 255} {
			f.ok(topics.Frame, f.flat(level))
			equal(t, f.chips[0].Register(1, 0), pwm)
		}
	})
}

func TestSixteenBitsReachTheIS31FL3749(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Chip: "is31fl3749", Gamma: "2.2"})
		f.ok(topics.Frame, f.flat(10))
		near(t, "PWM", f.chips[0].Light()[0]*65536*256*256/255/255, math.Round(65535*math.Pow(10.0/255, 2.2)), 0.01)
	})
}

func TestInkAndWhiteBalance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Color: "grb", WhiteBalance: "255,128,255"})
		f.ok(topics.Frame, strings.Repeat("\x80", 64))
		f.ok(topics.Light, `{"color":{"r":255,"g":255,"b":0}}`)
		f.shows(strings.Repeat("\x80\x40\x00", 64))
		f.ok(topics.Frame, strings.Repeat("\x01\x00\x09", 64))
		f.shows(strings.Repeat("\x01\x00\x09", 64))
	})
}

func TestSwitching(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := prepare(t, settings.RawPanel{})
		f.run()
		equal(t, f.last(topics.StatusState),
			`{"state":"ON","brightness":128,"color_mode":"brightness","effect":"solid","text":"","breath":[],"breath_preset":"off"}`)
		f.ok(topics.Brightness, "0")
		f.ok(topics.Frame, f.flat(255))
		equal(t, f.chips[0].Register(3, 0), 0) // software shutdown
		if s := f.Snapshot().State; s.State != "OFF" || s.Brightness != 128 || s.Effect != "off" {
			t.Errorf("state %+v", s)
		}
		f.ok(topics.Light, "toggle")
		f.shows(f.flat(128))

		states := len(f.history(topics.StatusState))
		f.ok(topics.Frame, f.ramp())
		equal(t, len(f.history(topics.StatusState)), states)
	})
}

func TestTransitionAndFlash(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Light, `{"state":"OFF","transition":2}`)
		equal(t, f.Snapshot().State.State, "OFF")
		time.Sleep(time.Second - settle)
		near(t, "the level half way", float64(f.levels()[0]), 128, 4)
		time.Sleep(time.Second + settle)
		equal(t, f.chips[0].Register(3, 0), 0)

		f.ok(topics.Light, `{"flash":1}`)
		var seen []byte
		for range 6 {
			seen = append(seen, f.levels()[0])
			time.Sleep(250 * time.Millisecond)
		}
		equal(t, seen, []byte{255, 0, 255, 0, 0, 0})
	})
}

func TestContentExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Text, `{"text":21.5,"ttl":60}`)
		time.Sleep(30 * time.Second)
		f.restart()
		time.Sleep(29 * time.Second)
		if f.Snapshot().State.Text != "21.5" || f.currentMA() == 0 {
			t.Error("the text went early")
		}
		time.Sleep(time.Second)
		f.shows(f.flat(0))
		equal(t, f.Snapshot().State.Text, "")
	})
}

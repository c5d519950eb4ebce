package scene_test

import (
	"fmt"
	"testing"
)

func TestBrightnessStepsAndWords(t *testing.T) {
	// A new panel is on at 128.
	for _, c := range []struct {
		commands []string
		want     string
	}{
		{[]string{"brightness +10"}, "ON 138"},
		{[]string{"brightness -20%"}, "ON 77"},
		{[]string{"brightness +0.1%"}, "ON 129"},
		{[]string{"brightness +0"}, "ON 128"},
		{[]string{"brightness +100%", "brightness -5"}, "ON 250"},
		{[]string{"brightness -1000"}, "ON 1"},
		{[]string{`brightness {"brightness":-8}`}, "ON 120"},
		{[]string{"brightness OFF"}, "OFF 128"},
		{[]string{"brightness 40", "brightness off", "brightness ON"}, "ON 40"},
		{[]string{"brightness 1"}, "ON 1"},
		{[]string{"brightness OFF", "brightness +10"}, "ON 138"},
		{[]string{"brightness OFF", "brightness -10"}, "OFF 118"},
		{[]string{`light {"brightness_step":10}`}, "ON 138"},
		{[]string{`light {"brightness_step":"-50%"}`}, "ON 1"},
		{[]string{`light {"brightness":"+10"}`}, "ON 138"},
		{[]string{`light {"brightness":20,"brightness_step":10}`}, "ON 20"},
		{[]string{"light OFF", `light {"brightness_step":10}`}, "OFF 138"},
	} {
		state := newStage(t).do(c.commands...).State()
		if got := fmt.Sprint(state.State, " ", state.Brightness); got != c.want {
			t.Errorf("%q: %s, want %s", c.commands, got, c.want)
		}
	}
}

func TestAStepFades(t *testing.T) {
	s := newStage(t).do(`brightness {"brightness":"+100","transition":2}`)
	s.wait(1)
	equal(t, s.picture.Brightness, 178)
}

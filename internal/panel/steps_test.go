package panel_test

import (
	"fmt"
	"testing"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestBrightnessSteps(t *testing.T) {
	for name, form := range map[topics.Command]string{topics.Brightness: `{"brightness":"-5"%s}`, topics.Light: `{"brightness_step":-5%s}`} {
		step := fmt.Sprintf(form, "")
		bubble(t, string(name)+" adds up and is saved", func(t *testing.T) {
			f := start(t, settings.RawPanel{})
			f.post(topics.Brightness, "100")
			f.post(name, step)
			equal(t, f.send(name, step), []topics.Result{{Command: topics.Brightness, OK: true}, {Command: name, OK: true}, {Command: name, OK: true}})
			f.restart()
			equal(t, f.Snapshot().State.Brightness, 90)
		})
		bubble(t, string(name)+" is ignored in a replay", func(t *testing.T) {
			f := start(t, settings.RawPanel{})
			f.Deliver(intake.Message{Command: name, Payload: []byte(step), Replay: true})
			time.Sleep(settle)
			equal(t, f.Snapshot().State.Brightness, 255)
		})
		bubble(t, string(name)+" is held across a restart", func(t *testing.T) {
			f := start(t, settings.RawPanel{})
			f.ok(name, fmt.Sprintf(form, fmt.Sprintf(`,"at":%d`, time.Now().Unix()+10)))
			f.ok(topics.Brightness, "50")
			f.restart()
			equal(t, f.Snapshot().State.Brightness, 50)
			time.Sleep(10 * time.Second)
			equal(t, f.Snapshot().State.Brightness, 45)
		})
	}
}

func TestASupersededTextIsNotPending(t *testing.T) {
	bubble(t, "on a panel that is off", func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Brightness, "OFF")
		f.BeginRound() // It makes both texts arrive in one step.
		f.post(topics.Text, "A")
		f.post(topics.Text, "B")
		f.AbortRound()
		time.Sleep(settle)
		equal(t, f.results(), []topics.Result{{Command: topics.Text, OK: true, Superseded: true}, {Command: topics.Text, OK: true, Pending: true}})
	})
}

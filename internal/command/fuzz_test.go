package command

import (
	"slices"
	"testing"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// fuzz parses payloads for panels of any size. It renders each valid one on a
// rotated canvas, as happens when a panel is reconfigured after the command.
func fuzz(f *testing.F, name topics.Command, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(7), uint8(3), true)
	}
	f.Fuzz(func(t *testing.T, payload []byte, width, height uint8, color bool) {
		format := picture.Format{Width: 1 + int(width%64), Height: 1 + int(height%48), Color: color}
		cmd, err := Panel{Format: format}.Parse(Source{Name: name, Page: "p", Payload: payload}, now)
		if err == nil {
			err = cmd.Load()
		}
		raw := name == topics.Frame && IsRaw(payload, format)
		if err != nil {
			if raw || len(err.Error()) > 2500 {
				t.Fatalf("refused a raw frame, or at great length: %v", err)
			}
			return
		}

		turned := picture.NewCanvas(picture.Format{Width: format.Height, Height: format.Width, Color: color})
		switch action := cmd.Action.(type) {
		case *Show:
			if raw && !slices.Equal(render(action.Content, format), rawCanvas(payload, format).Pix) {
				t.Error("IsRaw and Parse disagree")
			}
			play(t, action.Content, turned)
			if card, ok := action.Content.(*picture.Card); ok {
				if length := card.Length(format, now, time.Hour); length < time.Hour {
					t.Errorf("an hour becomes %v", length)
				}
				if later := now.Add(time.Hour); card.Continue(card, format, now, later).After(later) {
					t.Error("it continues from the future")
				}
			}
		case *Notify:
			if length := action.Notice.Length(turned.Format, now, now); length <= 0 {
				t.Errorf("the notice lasts %v", length)
			}
			play(t, action.Notice, turned)
		case *Page:
			play(t, action.Content, turned)
		case *Draw:
			turned.Draw(action.Ops)
		case *Breath:
			for _, p := range action.Pixels {
				if p[0] < 0 || p[1] < 0 || p[0] >= format.Width || p[1] >= format.Height {
					t.Errorf("%v is off the panel", p)
				}
			}
		}
	})
}

// play renders content at several times, and checks that its next change is always in the future.
func play(t *testing.T, content picture.Content, c *picture.Canvas) {
	t.Helper()
	for _, after := range []time.Duration{-time.Second, 0, time.Second, 50000 * time.Hour} {
		if next := content.Render(c, now, now.Add(after)); !next.IsZero() && next.Sub(now) <= after {
			t.Errorf("at %v, the next change is at %v", after, next.Sub(now))
		}
	}
}

func FuzzLight(f *testing.F) {
	fuzz(f, topics.Light, "ON", `{"state":"ON","brightness":1,"color":{"r":1},"effect":"test","flash":2,"at":"2020-01-01T00:00:00Z"}`)
}

func FuzzBrightness(f *testing.F) {
	fuzz(f, topics.Brightness, "40%", `{"brightness":1,"transition":2}`)
}

func FuzzFrame(f *testing.F) {
	fuzz(f, topics.Frame, redImage("png", 9, 9), redImage("gif", 2, 3), string(make([]byte, 32)), list(list(`"#f80"`, 8), 4),
		`{"type":"Buffer","data":`+list("1", 32)+`}`, `{"image":"data:,`+b64(redImage("gif", 1, 1))+`"}`)
}

func FuzzBreath(f *testing.F) {
	fuzz(f, topics.Breath, "slow", `{"rise":1,"start":"hold","region":[1,1,9,9]}`, `{"slot":2,"pixels":[[1,2]]}`)
}

func FuzzText(f *testing.F) {
	fuzz(f, topics.Text, "21.5° Łódź ﷺ", `{"text":"a b","color":[1,2,3],"font":"6x12","speed":9,"align":"left"}`,
		`{"label":"Bed 门","text":"שלום","time":"%a %-d %-I:%M:%S %p%%","icon":"mdi:bell"}`,
		`{"text":"שלום (12) 👍🏽 Việt 你好","icon":"mdi:bell","icon_color":"red","progress":42,"countdown":1700000601}`,
		`{"image":"`+b64(redImage("png", 96, 12))+`","progress":1}`)
}

func FuzzDraw(f *testing.F) {
	fuzz(f, topics.Draw, `[{"line":[-1e9,2,3,4]},{"circle":[1,2,3],"fill":1},{"rect":[1,2,3,4]},{"text":"a🔔","x":1},{"icon":"home","y":2,"size":9}]`,
		`{"ops":[{"chart":[1,-2],"min":1,"max":1,"region":[0,0,9,9]},{"chart":[null,3,"x"],"min":"auto"},{"progress":4},{"image":"`+b64(redImage("gif", 9, 9))+`","y":-1}]}`)
}

func FuzzNotify(f *testing.F) {
	fuzz(f, topics.Notify, "door", `{"dismiss":"a"}`, `{"text":"door","repeat":2,"duration":1,"image":"`+b64(redImage("gif", 8, 8))+`"}`)
}

func FuzzPage(f *testing.F) {
	fuzz(f, topics.Page, "3 kW", `{"icon":"flash","text":3,"order":-1,"duration":2,"ttl":9}`, `{"ops":[{"progress":4}]}`, `{"effect":"clock"}`)
}

func FuzzPages(f *testing.F) { fuzz(f, topics.Pages, "next", `{"show":"a"}`) }

func FuzzScan(f *testing.F) { fuzz(f, topics.Scan, "x", `{"id":1,"at":2}`) }

func FuzzConfig(f *testing.F) {
	fuzz(f, topics.Configure, `{"gamma":1.8,"groups":["a",1],"flip":null}`)
}

func FuzzTemperature(f *testing.F) {
	f.Add([]byte("21,5 °C"))
	f.Add([]byte(`{"temperature":1}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		if celsius, err := Temperature(payload); err == nil && !(celsius >= -100 && celsius <= 200) {
			t.Errorf("took %v", celsius)
		}
	})
}

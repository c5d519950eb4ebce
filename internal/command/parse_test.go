package command

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"ledagent/hw"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const ms = time.Millisecond

var (
	now   = time.Unix(1_700_000_000, 0)
	panel = picture.Format{Width: 16, Height: 12}
)

// parse reads a payload for the usual panel, without loading its images.
func parse(name topics.Command, payload string) (Command, error) {
	return Panel{Format: panel}.Parse(Source{Name: name, Payload: []byte(payload)}, now)
}

// load parses and loads a payload that must be valid.
func load(t *testing.T, name topics.Command, payload string, f picture.Format) Command {
	t.Helper()
	cmd, err := Panel{Format: f}.Parse(Source{Name: name, Page: "p", Payload: []byte(payload)}, now)
	if err == nil {
		err = cmd.Load()
	}
	if err != nil {
		t.Fatalf("%s %.80q: %v", name, payload, err)
	}
	return cmd
}

// render returns the first picture of some content.
func render(content picture.Content, f picture.Format) []picture.Pixel {
	c := picture.NewCanvas(f)
	content.Render(c, now, now)
	return c.Pix
}

// redImage returns a PNG or GIF that is red all over.
func redImage(kind string, width, height int) string {
	m := image.NewPaletted(image.Rect(0, 0, width, height), color.Palette{color.RGBA{R: 255, A: 255}})
	var b bytes.Buffer
	if kind == "gif" {
		_ = gif.Encode(&b, m, nil)
	} else {
		_ = png.Encode(&b, m)
	}
	return b.String()
}

// blinker returns a GIF of one pixel, whose two frames last a tenth of a second each.
func blinker() string {
	frame := func(c color.Color) *image.Paletted {
		return image.NewPaletted(image.Rect(0, 0, 1, 1), color.Palette{c})
	}
	var b bytes.Buffer
	_ = gif.EncodeAll(&b, &gif.GIF{Image: []*image.Paletted{frame(color.White), frame(color.Black)}, Delay: []int{10, 10}})
	return b.String()
}

func b64(data string) string { return base64.StdEncoding.EncodeToString([]byte(data)) }

// list returns a JSON list that has the same item n times.
func list(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

func TestActions(t *testing.T) {
	normal := hw.Breath{Rise: 840 * ms, Hold: 420 * ms, Fall: 840 * ms, Rest: 420 * ms, EndOn: true}
	slow := hw.Breath{Rise: 1680 * ms, Hold: 840 * ms, Fall: 1680 * ms, Rest: 840 * ms, EndOn: true}
	fast := hw.Breath{Rise: 210 * ms, Hold: 210 * ms, Fall: 210 * ms, Rest: 210 * ms, EndOn: true}
	ink := picture.Pixel{Ink: picture.Full}
	for name, cases := range map[topics.Command]map[string]any{
		topics.Light: {
			"ON": &Light{Power: On}, "\uFEFF on\n": &Light{Power: On}, "true": &Light{Power: On}, "1": &Light{Power: On},
			`"Off"`: &Light{Power: Off}, "0": &Light{Power: Off}, "Toggle": &Light{Power: Toggle},
			`{"State":true,"brightness":"128.0","color_temp":1}`: &Light{Power: On, Brightness: 128},
			`{"brightness":9}`:                    &Light{Brightness: 9},
			`{"state":"ON","brightness":0}`:       &Light{Power: Off},
			`{"color":{"r":1,"g":2,"b":3,"w":4}}`: &Light{Color: &topics.RGB{R: 1, G: 2, B: 3}},
			`{"color":"red","effect":"OFF"}`:      &Light{Color: &topics.RGB{R: 255}, Effect: EffectOff},
			`{"effect":" Clock ","ttl":60}`:       &Light{Effect: "clock", TTL: time.Minute},
			`{"transition":0.5,"flash":"short"}`:  &Light{Transition: 500 * ms, Flash: 2000 * ms},
		},
		topics.Brightness: {
			"0": &Light{Power: Off}, "\t128.0\n": &Light{Power: On, Brightness: 128}, "40%": &Light{Power: On, Brightness: 102},
			"0.1%":                              &Light{Power: On, Brightness: 1},
			`{"brightness":128,"transition":2}`: &Light{Power: On, Brightness: 128, Transition: 2000 * ms},
		},
		topics.Breath: {
			"OFF": &BreathOff{}, `{"off":true}`: &BreathOff{}, `{"slot":2,"off":"on"}`: &BreathOff{Slot: 2},
			"Slow":                            &Breath{Slot: 1, Timing: slow, Engine: Auto, Preset: "slow"},
			"normal":                          &Breath{Slot: 1, Timing: normal, Engine: Auto, Preset: "normal"},
			`{"preset":"fast"}`:               &Breath{Slot: 1, Timing: fast, Engine: Auto, Preset: "fast"},
			`{}`:                              &Breath{Slot: 1, Timing: normal, Engine: Auto},
			`{"region":[14,11,1e9,1e9]}`:      &Breath{Slot: 1, Timing: normal, Engine: Auto, Pixels: [][2]int{{14, 11}, {15, 11}}},
			`{"pixels":[[1,2],[1,2],[16,0]]}`: &Breath{Slot: 1, Timing: normal, Engine: Auto, Pixels: [][2]int{{1, 2}}},
			`{"preset":"slow","rise":1,"hold":0,"fall":"2","rest":0,"loops":4095,"start":"Fall","end":"off","slot":3,"engine":"CHIP"}`: &Breath{
				Slot: 3, Engine: Chip, Timing: hw.Breath{Rise: 1000 * ms, Fall: 2000 * ms, Loops: 4095, Start: hw.Fall},
			},
		},
		topics.Draw: {
			`{"clear":1,"ttl":1}`: &Draw{Clear: true, TTL: time.Second},
			`[{"pixel":[1.6,"2"],"color":1},{"line":[1,2,3,4e12]},{"rect":[1,2,3,4],"fill":true,"color":"red"},{"circle":[1,2,3]},
			  {"text":21.5,"x":1,"y":-2},{"progress":"42%","region":[0,0,8,1]},{"chart":[3,"5"],"max":9}]`: &Draw{Ops: []picture.Op{
				picture.Rect{Box: picture.Box{X: 2, Y: 2, W: 1, H: 1}, Ink: picture.Pixel{Ink: 257}},
				picture.Line{X0: 1, Y0: 2, X1: 3, Y1: 4e12, Ink: ink},
				picture.Rect{Box: picture.Box{X: 1, Y: 2, W: 3, H: 4}, Fill: true, Ink: picture.Pixel{R: picture.Full}},
				picture.Circle{X: 1, Y: 2, R: 3, Ink: ink},
				picture.TextStamp{Text: "21.5", X: 1, Y: -2, Ink: ink},
				picture.Progress{Percent: 42, Area: &picture.Box{W: 8, H: 1}, Ink: ink},
				picture.Chart{Values: []float64{3, 5}, Max: new(9.0), Ink: ink},
			}},
		},
		topics.Notify: {
			`{"dismiss":" door "}`: &Dismiss{Name: "door"}, `{"dismiss":1}`: &Dismiss{Name: "1"},
			`{"dismiss":true}`: &Dismiss{All: true}, `{"dismiss":"True"}`: &Dismiss{All: true},
			`{"dismiss":true,"name":"door"}`: &Dismiss{Name: "door"},
		},
		topics.Scan:     {"x": &Scan{}, "{broken": &Scan{}, `{"any":1}`: &Scan{}},
		topics.Identify: {"\xff": &Identify{}, "[1]": &Identify{}},
		topics.Configure: {
			`{"id":1,"at":1,"GAMMA":1.8,"rotate":90.0,"groups":["a"," b"],"sync":true,"flip":null,"none":[]}`: &Config{Values: map[string]*string{
				"gamma": new("1.8"), "rotate": new("90"), "groups": new("a,b"), "sync": new("true"), "flip": nil, "none": new(""),
			}},
		},
	} {
		for payload, want := range cases {
			if diff := cmp.Diff(want, load(t, name, payload, panel).Action); diff != "" {
				t.Errorf("%s %s (-want +got):\n%s", name, payload, diff)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	large := `{"image":"` + b64(redImage("png", 2048, 2048)) + `"}`
	for name, cases := range map[topics.Command]map[string]string{
		"dance": {"x": `unknown command "dance"; the commands are [light brightness frame`},
		"set":   {"ON": `the topic ends in "/set/set"; leave out one "/set"`},
		topics.Light: {
			"maybe":                `ON, OFF or TOGGLE, got "maybe"`,
			`{"effect":"disco"}`:   "one of solid, clock, plasma, sparkle, test, rainbow, pages, blank, off",
			`{"brightness":256}`:   "brightness: expected a level",
			`{"transition":"NaN"}`: "transition: expected 0 to 86400 seconds",
			`{"ttl":1e18}`:         "ttl: expected",
			`{"color":{"r":300}}`:  "color: r: expected",
			`{"at":1700086401}`:    "more than 24 hours ahead",
			`{"id":"` + strings.Repeat("x", 129) + `"}`: "id: 129 characters",
		},
		topics.Brightness: {"256": "0 to 255", "+x": "a step such as +10", "dim": "ON or OFF", `{"transition":1}`: `"brightness" is missing`, `{"level":1}`: `unknown key "level"`},
		topics.Text: {
			`{'text': 'a'}`: "| to_json", `{"text":"a"`: "line 1, column 11", `{"text":null}`: `"text" is missing`,
			`{"text":"a","colour":1}`:              `unknown key "colour"; the keys are align, at, color, countdown,`,
			`{"time":"%H","countdown":1700000001}`: `time: it cannot stand beside "countdown"`, `{"label":"Bed"}`: `"text" is missing`,
			`{"time":"%H:%Q"}`: `time: "%Q" is not known`, `{"time":"HH:mm"}`: "use a strftime pattern",
			`{"text":"a","font":"x"}`: "auto, 4x4, 4x5, 4x6, 5x7, 5x8, 6x12", `{"text":"a","speed":0}`: "speed: expected",
			strings.Repeat("é", 1001): "1001 characters", strings.Repeat(" ", 8<<20) + "a": "limit is 8 MiB",
		},
		topics.Notify: {
			`{"name":"a"}`: `needs "text" or "image"`, `{"text":"a","ttl":-1}`: "ttl: expected", `{"dismiss":""}`: "name, or true",
			`{"image":"http://localhost/a.png"}`: "base64 or a data URL", `{"image":"AAAA"}`: "not a PNG, JPEG",
			`{"text":"a","duration":1e9}`: "duration: expected", `{"text":"a","repeat":-1}`: "repeat: expected",
		},
		topics.Breath: {
			"gasp": "off, slow, normal, fast", `{"slot":4}`: "from 1 to 3", `{"loops":4096}`: "from 0 to 4095",
			`{"rise":0,"hold":0,"fall":0,"rest":0}`: "must take some time", `{"region":[16,0,4,4]}`: "on this 16×12 panel",
			`{"pixels":[]}`: "no pixel", `{"region":[0,0,1,1],"pixels":[[0,0]]}`: "not both", `{"start":"x"}`: "rise, hold, fall, rest",
		},
		topics.Draw: {
			`{}`: `needs "ops" or "clear"`, `[{}]`: "one of the keys pixel, line", `[{"square":1}]`: `unknown key "square"`,
			`[{"line":[1,2,3]}]`: "item 1: line: expected [x0,y0,x1,y1]", `[{"pixel":[0,1e300]}]`: "expected a number",
			`[{"circle":[0,0,-1]}]`: "radius", `[{"rect":[0,0,-1,1]}]`: "negative", `[{"pixel":[0,0],"fill":1}]`: `unknown key "fill"`,
			list(`{"pixel":[0,0]}`, 1001): "1001 operations", list(large, 5): "item 5: image: the images of one drawing",
		},
		topics.Frame: {
			"abc": "has 192 (grey), 576 (RGB) or 768 (RGBA)", "[1,2": "broken JSON at line 1", "{'pixels': []}": "| to_json",
			"[1,2]": "192 levels or colours, flat or as 12 rows of 16", list("[1,2]", 12): "a list of 2 as row 1",
			list("256", 192): "item 1: expected a colour", `{"ttl":1}`: "exactly one of", `{"type":"Buffer","data":[1]}`: "1 bytes",
			redImage("png", 4200, 4200): "4200×4200", redImage("png", 1, 1)[:20]: "broken PNG",
		},
		topics.Scan:      {`{"at":"soon"}`: "at: expected a time"},
		topics.Configure: {"gamma=2": "broken JSON", "[1]": "a JSON object", `{"gamma":{}}`: `"gamma": expected text`},
	} {
		for payload, want := range cases {
			cmd, err := parse(name, payload)
			if err == nil || !strings.Contains(err.Error(), want) || cmd.Name != name || cmd.Action != nil {
				t.Errorf("%s %.60q: got %+v, %v; want an error with %q", name, payload, cmd, err, want)
			}
		}
	}
}

func TestLimitsAreInclusive(t *testing.T) {
	load(t, topics.Text, strings.Repeat("é", 1000), panel)
	load(t, topics.Text, strings.Repeat(" ", 1<<20-1)+"a", panel)
	load(t, topics.Draw, list(`{"pixel":[0,0]}`, 1000), panel)
	load(t, topics.Frame, redImage("png", 2048, 1), panel)
	// A full bitmap fits in its wordiest form.
	load(t, topics.Frame, list(`{"r": 255, "g": 255, "b": 255}`, 64*48), picture.Format{Width: 64, Height: 48, Color: true})
}

func TestIDAndAt(t *testing.T) {
	keys := map[topics.Command]string{
		topics.Brightness: `,"brightness":1`, topics.Frame: `,"pixels":` + list("0", 192),
		topics.Text: `,"text":1`, topics.Notify: `,"text":1`, topics.Draw: `,"ops":[]`,
		topics.Page: `,"text":1`, topics.Pages: `,"show":"a"`,
	}
	for _, name := range topics.Commands() {
		cmd := load(t, name, `{"ID":7,"at":1700086400`+keys[name]+`}`, panel)
		if cmd.ID != "7" || !cmd.At.Equal(now.Add(24*time.Hour)) {
			t.Errorf("%s: got id %q at %v", name, cmd.ID, cmd.At)
		}
	}
	for payload, want := range map[string]string{
		`{"x":{"id":1},"id":"a"}`: "a", `{"id":2,"text":`: "2", `{"id":[]}`: "", `{'id':1}`: "", `["id",1]`: "",
		`{"text":"` + strings.Repeat("x", 1<<20) + `","id":"big"}`: "big",
	} {
		if cmd, err := parse(topics.Light, payload+"}"); err == nil || cmd.ID != want {
			t.Errorf("%.40s: got id %q, %v; want %q and an error", payload, cmd.ID, err, want)
		}
	}
}

func TestText(t *testing.T) {
	for payload, want := range map[string]string{
		"[ALERT] door": "[ALERT] door", `"quoted"`: `"quoted"`, "44\xb0\r\n": "44°", `{"text": 21.50}`: "21.50",
		"\uFEFF {\"text\":\"\x80\"}": "€", `{"text":""}`: "",
	} {
		s := load(t, topics.Text, payload, panel).Action.(*Show)
		lit := slices.Contains(render(s.Content, panel), picture.Level(255))
		if got := s.Content.(*picture.Card).Text(); got != want || lit != (want != "") {
			t.Errorf("%q: got %q, lit %v; want %q", payload, got, lit, want)
		}
	}
	s := load(t, topics.Text, `{"text":"|","color":"#800000","font":"4X4","align":"Right","ttl":"2"}`, panel).Action.(*Show)
	if pix := render(s.Content, panel); pix[4*16+15] != picture.RGB(128, 128, 128) || pix[3*16+15] != (picture.Pixel{}) || s.TTL != 2000*ms {
		t.Errorf("the style or the ttl (%v) was not applied", s.TTL)
	}
}

func TestNotify(t *testing.T) {
	f := picture.Format{Width: 16, Height: 4, Color: true}
	n := load(t, topics.Notify, `{"text":"a","image":"`+b64(redImage("gif", 4, 4))+
		`","name":7,"priority":"-2","sticky":"on","wake":1,"duration":2}`, f).Action.(*Notify)
	if *n != (Notify{Notice: n.Notice, Name: "7", Priority: -2, Sticky: true, Wake: true}) || n.Notice.Length(f, now, now) != 2000*ms {
		t.Errorf("got %+v for %v", n, n.Notice.Length(f, now, now))
	}
	if pix := render(n.Notice, f); pix[0] != picture.RGB(255, 0, 0) || !slices.Contains(pix, picture.Level(255)) {
		t.Error("the icon or the text is missing")
	}
	// Half the panel and then 39 columns have to pass.
	n = load(t, topics.Notify, `{"text":"AAAAAAAAAA","speed":10,"duration":1}`, f).Action.(*Notify)
	if got := n.Notice.Length(f, now, now); got != 4700*ms {
		t.Errorf("a long text lasts %v", got)
	}
}

func TestTemperature(t *testing.T) {
	for _, payload := range []string{"21.5", " 21,5 °C\n", `"21.5"`, "21.5\xb0", `{"Temperature":"21.5","humidity":40}`} {
		if got, err := Temperature([]byte(payload)); got != 21.5 || err != nil {
			t.Errorf("%q: got %v, %v", payload, got, err)
		}
	}
	for _, payload := range []string{"", "unavailable", "NaN", "70°F", "21500", "-127", "{", `{"t":1}`, `{"temperature":null}`, `{"temperature":[]}`} {
		if got, err := Temperature([]byte(payload)); err == nil {
			t.Errorf("%q: got %v", payload, got)
		}
	}
}

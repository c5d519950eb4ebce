package command

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ledagent/internal/picture"
	"ledagent/topics"
)

func TestFrames(t *testing.T) {
	f := picture.Format{Width: 2, Height: 2, Color: true}
	red, file := picture.RGB(255, 0, 0), redImage("png", 1, 1)
	allRed := []picture.Pixel{red, red, red, red}
	levels := []picture.Pixel{{Ink: 257}, {Ink: 514}, {Ink: 771}, {Ink: 1028}}
	buffer := `{"type":"Buffer","data":` + strings.ReplaceAll(fmt.Sprintf("%d", []byte(file)), " ", ",") + `}`
	for payload, want := range map[string][]picture.Pixel{
		"\x01\x02\x03\x04": levels, "[1,2,3,4]": levels, `[[1,"2"],[3.0,4]]`: levels, `{"pixels":[1,2,3,4]}`: levels,
		`{"type":"Buffer","data":[1,2,3,4]}`: levels, `{"pixels":{"type":"Buffer","data":[1,2,3,4]}}`: levels,
		"[1,2,3,4]   ":                      levels, // As long as an RGB frame, but whole JSON.
		"[1,]":                              {picture.Level('['), picture.Level('1'), picture.Level(','), picture.Level(']')},
		"GIF8":                              {picture.Level('G'), picture.Level('I'), picture.Level('F'), picture.Level('8')},
		`["red","#f00",[255,0,0],"ff0000"]`: allRed, list("255,0,0", 4): allRed, list(list("[255,0,0]", 2), 2): allRed,
		file: allRed, buffer: allRed, `{"image":` + buffer + `}`: allRed,
		`{"image":"data:image/png;base64,` + b64(file) + `"}`:                      allRed,
		`{"image":"` + base64.RawURLEncoding.EncodeToString([]byte(file)) + `\n"}`: allRed,
	} {
		if got := load(t, topics.Frame, payload, f).Action.(*Show).Content.(*picture.Canvas).Pix; !slices.Equal(got, want) {
			t.Errorf("%.60q: got %v, want %v", payload, got, want)
		}
	}
}

func TestImageOfRawSize(t *testing.T) {
	file := redImage("png", 3, 1)
	f := picture.Format{Width: len(file), Height: 1, Color: true}
	cmd := load(t, topics.Frame, file, f)
	if !slices.Contains(render(cmd.Action.(*Show).Content, f), picture.RGB(255, 0, 0)) || cmd.Cost != 3 {
		t.Errorf("a whole PNG was not shown as one, or costs %d", cmd.Cost)
	}
	damaged := file[:len(file)-20] + "?" + file[len(file)-19:]
	if got := render(load(t, topics.Frame, damaged, f).Action.(*Show).Content, f)[1]; got != picture.Level('P') {
		t.Errorf("a damaged PNG was not shown raw: %v", got)
	}
	if cmd, err := parse(topics.Frame, damaged); err != nil || cmd.Load() == nil {
		t.Errorf("at another size, only Load should refuse it: %v", err)
	}
}

func TestDrawnImage(t *testing.T) {
	c := picture.NewCanvas(picture.Format{Width: 3, Height: 1, Color: true})
	c.Draw(load(t, topics.Draw, `[{"image":"`+b64(redImage("gif", 1, 1))+`","x":1}]`, c.Format).Action.(*Draw).Ops)
	if want := []picture.Pixel{{}, {R: picture.Full}, {}}; !slices.Equal(c.Pix, want) {
		t.Errorf("got %v, want %v", c.Pix, want)
	}
}

func TestIsRaw(t *testing.T) {
	f := picture.Format{Width: 2, Height: 2}
	for payload, want := range map[string]bool{
		"1234": true, "[123": true, "[1,]": true, "\xff\xfe\x00\x01": true, "123": false, "[12]": false, "{}\r\n": false, "\xff\xd8\xff\x00": false,
	} {
		if got := IsRaw([]byte(payload), f); got != want {
			t.Errorf("IsRaw(%q) = %v", payload, got)
		}
	}
	noise := []byte("{\x93\xfe\x01")
	if n := testing.AllocsPerRun(10, func() { IsRaw(noise, f) }); n > 0 {
		t.Errorf("allocates %v times", n)
	}
}

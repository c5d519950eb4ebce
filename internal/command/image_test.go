package command

import (
	"encoding/base64"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

func TestAnEncodedImageAloneIsAFrame(t *testing.T) {
	file := redImage("png", 1, 1)
	text := b64(file)
	for _, payload := range []string{
		text, text[:20] + "\r\n" + text[20:] + "\n", `"` + text + `"`, "b'" + text + "'", "\uFEFF " + text,
		base64.RawURLEncoding.EncodeToString([]byte(file)), b64(redImage("gif", 1, 1)),
		"data:image/png;base64," + text, "DATA:;base64," + strings.ReplaceAll(text, "A", "%41"),
		"\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00",
	} {
		formats := []picture.Format{{Width: 2, Height: 2, Color: true}}
		if !strings.HasPrefix(payload, "\xff\xfe") { // Also where it has a raw frame's length.
			formats = append(formats, picture.Format{Width: len(payload), Height: 1, Color: true})
		}
		for _, f := range formats {
			got := render(load(t, topics.Frame, payload, f).Action.(*Show).Content, f)
			if !slices.Contains(got, picture.RGB(255, 0, 0)) || IsRaw([]byte(payload), f) {
				t.Errorf("%.40q is not shown as an image on %v", payload, f)
			}
		}
	}
}

func TestRawFramesThatResembleFilesStayRaw(t *testing.T) {
	for _, start := range []string{"AAAA", "dddd", "\x00\x00\x01\x00\x01", "\xff\x0a", "BM", "<", "P5\n", "data:"} {
		payload := []byte((start + strings.Repeat(start[len(start)-1:], 192))[:192])
		if !IsRaw(payload, panel) || testing.AllocsPerRun(5, func() { IsRaw(payload, panel) }) > 0 {
			t.Errorf("a frame that starts with %q is not raw, or allocates", start)
		}
	}
}

func TestFrameErrorsNameTheCause(t *testing.T) {
	const svg = `<svg xmlns='http://www.w3.org/2000/svg' width='100%'/>`
	for payload, want := range map[string]string{
		svg: "SVG is not", svg + strings.Repeat(" ", 192-len(svg)): "SVG is not", b64(svg): "SVG is not",
		"data:image/svg+xml;utf8," + svg: "SVG is not", "data:image/svg+xml,%3Csvg%20%2F%3E": "SVG is not",
		`{"image":"` + svg + `"}`: "SVG is not", "\xff\x0a\x01": "JPEG XL",
		b64(redImage("png", 1, 1)[:40]): "broken PNG", "data:image/png;base64,!": "base64 or a data URL",
		"http://localhost/a.png": "no URLs or files", `{"image":"/media/a.JPG"}`: "no URLs or files",

		list("63488", 192): "RGB565 colours, send the picture as a PNG", list("2016", 64): "2016 is [0,255,0]",
		list(list("63488", 16), 12): "63488 is [255,0,0]", list(`"0xF800"`, 192): "RGB565", list("0xF800", 192): "RGB565",
		`{"image":[0,65535]}`: "RGB565", `{"data":[0,65535]}`: "RGB565", strings.Repeat("\x00\xf8", 192): "RGB565",
		list("16711680", 192): `16711680 is "#ff0000"`,
	} {
		if _, err := parse(topics.Frame, payload); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", payload, err, want)
		}
	}
}

func TestPanelsShareAnImage(t *testing.T) {
	file := []byte(redImage("png", 2, 2))
	for name, open := range map[string]func() (*picture.Image, error){
		"payload": func() (*picture.Image, error) { return openPayload(file) },
		"Buffer":  func() (*picture.Image, error) { return openBuffer(string(file)) },
		"base64":  func() (*picture.Image, error) { return readImage(b64(string(file))) },
	} {
		first, err := open()
		runtime.GC()
		if second, _ := open(); err != nil || second != first {
			t.Errorf("%s: it was opened twice: %v", name, err)
		}
	}
}

func TestAnImageIsForgottenWithItsCommands(t *testing.T) {
	load(t, topics.Frame, redImage("png", 5, 7), panel)
	for range 1000 {
		runtime.GC()
		kept := 0
		for range openImages.Range {
			kept++
		}
		if kept == 0 {
			return
		}
		time.Sleep(time.Millisecond) // Cleanups run on a goroutine of their own.
	}
	t.Error("images are kept that no command holds")
}

func FuzzEncodedFrame(f *testing.F) {
	gif := b64(redImage("gif", 1, 1))
	fuzz(f, topics.Frame, gif, "b'"+gif+"'", "data:image/gif;base64,%52"+gif[1:], "data:,<svg/>", `[63488,"0xF800"]`)
}

//go:build linux

package bench

import (
	"encoding/base64"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

var workloadNames = []string{"noise", "plasma", "text", "sparkle", "dot"}

const pangram = "The quick brown fox jumps over the lazy dog"

// oneChip is the picture of an IS31FL3733.
var oneChip = picture.Format{Width: 16, Height: 12}

// workload returns n raw frames. A colour one has three levels for each pixel.
func workload(tb testing.TB, name string, f picture.Format, n int) [][]byte {
	random, canvas, depth := rand.New(rand.NewPCG(1, 2)), picture.NewCanvas(picture.Format{Width: f.Width, Height: f.Height}), 1
	if f.Color {
		depth = 3
	}
	source := command.Source{Name: topics.Text, Payload: []byte(`{"text":"` + pangram + `","speed":1}`)}
	text, err := command.Panel{Format: canvas.Format}.Parse(source, time.Now())
	must(tb, err)
	must(tb, text.Load())

	frames := make([][]byte, n)
	for i := range frames {
		frame := make([]byte, f.Width*f.Height*depth)
		if name == "text" {
			text.Action.(*command.Show).Content.Render(canvas, time.Unix(0, 0), time.Unix(int64(i), 0))
		}
		for p := range frame {
			x, y, t := float64(p/depth%f.Width), float64(p/depth/f.Width), float64(i)/30+float64(p%depth)
			switch name {
			case "noise":
				frame[p] = byte(random.UintN(256))
			case "plasma":
				frame[p] = byte(127.5 + 42.5*(math.Sin(x/3+t)+math.Sin(y/2-t)+math.Sin((x+y)/5+2*t)))
			case "text":
				frame[p] = byte(canvas.Pix[p/depth].Ink >> 8)
			case "sparkle":
				if i > 0 {
					frame[p] = frames[i-1][p]
				}
				if random.IntN(10) == 0 {
					frame[p] += byte(1 + random.UintN(255))
				}
			case "dot":
				frame[i%len(frame)] = 255
			}
		}
		frames[i] = frame
	}
	return frames
}

// These frames have an id, so they get a result once they are shown.

func pixelsWithID(frame []byte) []byte {
	return fmt.Appendf(nil, `{"id":"frame","pixels":%s}`, strings.ReplaceAll(fmt.Sprintf("%d", frame), " ", ","))
}

func imageWithID(file []byte) []byte {
	return fmt.Appendf(nil, `{"id":"frame","image":%q}`, base64.StdEncoding.EncodeToString(file))
}

//go:build linux

package bench

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color/palette"
	"image/gif"
	"image/png"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"ledagent/internal/mqtt/client"
)

// BenchmarkGroupPayload sends the real program one payload of 7 or 8 MB, for a
// group of one panel and for one of 16. It reports the processor time of each and
// the peak memory of the latter. The aims are that 16 panels cost at most twice as
// much as one, and that a refusal takes under 0.3 s and 100 MB.
func BenchmarkGroupPayload(b *testing.B) {
	binary := build(b, "")
	photo := noisePNG(b, 810)
	for _, c := range []groupCase{
		{"Buffer", "frame", withID(nodeBuffer(photo)), true},
		{"base64", "frame", `{"id":1,"image":"` + base64.StdEncoding.EncodeToString(noisePNG(b, 1350)) + `"}`, true},
		{"Buffer in a drawing", "draw", `[{"image":` + nodeBuffer(photo) + `}]`, true},
		{"zeros refused", "frame", jsonList("0", 4_000_000), false},
		{"zeros with an id refused", "frame", `{"pixels":` + jsonList("0", 4_000_000) + `,"id":1}`, false},
		{"rows refused", "frame", jsonList(jsonList("0", 2000), 2000), false},
		{"RGB565 refused", "frame", jsonList("63488", 1_300_000), false},
		{"broken JSON refused", "frame", strings.TrimSuffix(jsonList("0", 4_000_000), "]"), false},
	} {
		b.Run(c.name, func(b *testing.B) {
			one, _ := c.measure(b, binary, 1)
			sixteen, peakMB := c.measure(b, binary, 16)
			report(b, map[string]float64{
				"s-cpu-1": one.Seconds(), "s-cpu-16": sixteen.Seconds(), "times": float64(sixteen) / float64(one), "MB-peak-16": peakMB,
			})
		})
	}
}

// BenchmarkGroupRestart reports the processor time to start an agent whose 16
// panels have saved one large animation, and that for one panel.
func BenchmarkGroupRestart(b *testing.B) {
	binary := build(b, "")
	animation := groupCase{command: "frame", payload: withID(nodeBuffer(noiseGIF(b, 500, 5))), accepted: true}
	restart := func(panels int) time.Duration {
		m := startMosquitto(b)
		agent := m.startAgent(binary, slices.Repeat([][]string{{"BUS=sim"}}, panels)...)
		animation.send(b, m, panels)
		agent.end(syscall.SIGTERM)
		online := m.counter("ledagent/pi/availability", "online")
		again := spawn(b, agent.Env, binary)
		eventually(b, "the agent", func() bool { return online.Load() > 0 })
		cpu, _ := again.usage()
		return cpu
	}
	one, sixteen := restart(1), restart(16)
	report(b, map[string]float64{"s-cpu-1": one.Seconds(), "s-cpu-16": sixteen.Seconds(), "times": float64(sixteen) / float64(one)})
}

// groupCase is a payload for the group "all".
type groupCase struct {
	name, command, payload string
	accepted               bool
}

// measure returns what the payload costs a new agent with that many panels.
func (c groupCase) measure(b *testing.B, binary string, panels int) (cpu time.Duration, peakMB float64) {
	m := startMosquitto(b)
	agent := m.startAgent(binary, slices.Repeat([][]string{{"BUS=sim"}}, panels)...)
	defer agent.end(syscall.SIGKILL)
	before, _ := agent.usage()
	c.send(b, m, panels)
	after, _ := agent.usage()
	return after - before, agent.peakMB(b)
}

// send publishes the payload, and waits for the expected result from each panel.
func (c groupCase) send(b *testing.B, m *mosquitto, panels int) {
	results := make(chan []byte, panels)
	m.listen(func(message client.Message) { results <- message.Payload }, "ledagent/pi/+/result")
	m.publisher()("ledagent/group/all/"+c.command+"/set", []byte(c.payload))
	eventually(b, "the results", func() bool { return len(results) == panels })
	for range panels {
		if result := <-results; bytes.Contains(result, []byte(`"ok":true`)) != c.accepted {
			b.Fatalf("%s", result)
		}
	}
}

// peakMB returns the most memory that the process has had resident.
func (p process) peakMB(tb testing.TB) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	must(tb, err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	must(tb, err)
	return kibibytes * 1024 / 1e6
}

func jsonList(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

// withID adds an id to a JSON object, since a frame without one gets no result.
func withID(object string) string { return `{"id":1,` + object[1:] }

// nodeBuffer spells a file as Node.js serialises a Buffer.
func nodeBuffer(file []byte) string {
	numbers := make([]string, len(file))
	for i, b := range file {
		numbers[i] = strconv.Itoa(int(b))
	}
	return `{"type":"Buffer","data":[` + strings.Join(numbers, ",") + `]}`
}

// noisePNG returns a square image that does not compress.
func noisePNG(tb testing.TB, side int) []byte {
	img := image.NewNRGBA(image.Rect(0, 0, side, side))
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Pix) // It never fails.
	for alpha := 3; alpha < len(img.Pix); alpha += 4 {
		img.Pix[alpha] = 255
	}
	var file bytes.Buffer
	must(tb, png.Encode(&file, img))
	return file.Bytes()
}

// noiseGIF returns a square animation that does not compress.
func noiseGIF(tb testing.TB, side, frames int) []byte {
	random := rand.NewChaCha8([32]byte{})
	animation := gif.GIF{Delay: slices.Repeat([]int{100}, frames)}
	for range frames {
		frame := image.NewPaletted(image.Rect(0, 0, side, side), palette.Plan9)
		_, _ = random.Read(frame.Pix) // It never fails.
		animation.Image = append(animation.Image, frame)
	}
	var file bytes.Buffer
	must(tb, gif.EncodeAll(&file, &animation))
	return file.Bytes()
}

//go:build linux

package bench

import (
	"bytes" // BenchmarkLatency times a frame from its publication to its first bus byte,
	// and in turn with that to the handler of a bare subscriber.
	"fmt"
	"image"
	"image/png"
	"slices"
	"testing"
	"time"

	"ledagent/hw"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
)

func BenchmarkLatency(b *testing.B) {
	m, w := startMosquitto(b), newWire(b, "is31fl3733", 0x50)
	m.runAgent("pi", hw.Bus{I2C: w}, settings.RawPanel{Chip: "is31fl3733"})
	heard := make(chan time.Time, 1)
	m.listen(func(client.Message) { heard <- time.Now() }, "bare")
	publish := m.publisher()
	var agent, bare []time.Duration
	w.frames()
	for _, frame := range workload(b, "dot", oneChip, 2000) {
		sentAt := time.Now()
		publish("bare", frame)
		bare = append(bare, (<-heard).Sub(sentAt))
		time.Sleep(7 * time.Millisecond)

		sentAt = time.Now()
		publish(frameTopic, frame)
		time.Sleep(7 * time.Millisecond)
		eventually(b, "the frame", func() bool { return bytes.Equal(w.registers(1, 0, len(frame)), frame) })
		for _, t := range w.frames() {
			if t.start.After(sentAt) {
				agent = append(agent, t.start.Sub(sentAt))
				break
			}
		}
	}
	report(b, map[string]float64{
		"ms-median": percentileMS(agent, 50), "ms-median-bare": percentileMS(bare, 50),
		"ms-p99": percentileMS(agent, 99), "ms-p99-bare": percentileMS(bare, 99),
	})
}

// BenchmarkAt measures how far apart four agents start a command with one "at",
// and each step of its scrolling.
func BenchmarkAt(b *testing.B) {
	m := startMosquitto(b)
	var wires []*wire
	for i := range 4 {
		wires = append(wires, newWire(b, "is31fl3733", 0x50))
		m.runAgent(fmt.Sprint("pi", i), hw.Bus{I2C: wires[i]}, settings.RawPanel{Chip: "is31fl3733"})
	}
	publish := m.publisher()
	var starts, steps []time.Duration
	for range 20 {
		publish("ledagent/group/all/set", []byte(`{"effect":"solid"}`))
		at := time.Now().Add(200 * time.Millisecond).Truncate(time.Millisecond)
		publish("ledagent/group/all/text/set", fmt.Appendf(nil, `{"text":"All together now","speed":20,"at":%d}`, at.UnixMilli()))
		time.Sleep(time.Until(at.Add(540 * time.Millisecond)))
		var firsts [11][]time.Duration // by step, how late each agent began it
		for i, w := range wires {
			for _, t := range w.frames() {
				if late := t.start.Sub(at); late >= 0 && late < 540*time.Millisecond && len(firsts[late/(50*time.Millisecond)]) == i {
					firsts[late/(50*time.Millisecond)] = append(firsts[late/(50*time.Millisecond)], late)
				}
			}
		}
		for step, late := range firsts {
			if len(late) != len(wires) {
				b.Fatalf("step %d was shown by %d agents", step, len(late))
			}
			steps = append(steps, slices.Max(late)-slices.Min(late))
		}
		starts = append(starts, steps[len(steps)-len(firsts)])
	}
	report(b, map[string]float64{
		"ms-start-median": percentileMS(starts, 50), "ms-start-max": percentileMS(starts, 100), "ms-step-max": percentileMS(steps, 100),
	})
}

// BenchmarkDecoding times one panel's frames while another decodes the largest image.
func BenchmarkDecoding(b *testing.B) {
	photo := image.NewRGBA(image.Rect(0, 0, 4096, 4096))
	for i := range photo.Pix {
		photo.Pix[i] = byte(i / 4 % 251)
	}
	var file bytes.Buffer
	must(b, png.Encode(&file, photo))

	m := startMosquitto(b)
	m.startAgent(build(b, lifelike), []string{"BUS=sim:1", "ADDRESS=0x50"}, []string{"BUS=sim:1", "ADDRESS=0x51"})
	publish, shown, decoded := m.publisher(), m.results("p0"), m.results("p1")
	frames := workload(b, "dot", oneChip, 192)
	var waits []time.Duration
	for range 10 {
		for publish("ledagent/pi/p1/frame/set", imageWithID(file.Bytes())); len(decoded) == 0; time.Sleep(time.Second / 30) {
			sentAt := time.Now()
			publish(frameTopic, pixelsWithID(frames[len(waits)%len(frames)]))
			waits = append(waits, (<-shown).Sub(sentAt))
		}
		<-decoded
	}
	report(b, map[string]float64{"frames": float64(len(waits)), "ms-median": percentileMS(waits, 50), "ms-max": percentileMS(waits, 100)})
}

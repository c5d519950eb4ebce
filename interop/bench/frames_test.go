//go:build linux

package bench

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/link"
	"ledagent/internal/settings"
)

const frameTopic = "ledagent/pi/p0/frame/set"

// onePanel runs an agent with one chip on a wire.
func onePanel(b *testing.B, part string) (*mosquitto, *wire) {
	m, w := startMosquitto(b), newWire(b, part, 1)
	m.runAgent("pi", map[string]hw.Bus{"/dev/i2c-1": {I2C: w}}, settings.RawPanel{Chip: part})
	return m, w
}

// BenchmarkClocks counts the I2C clocks of a frame against the fewest possible,
// and against sending every frame whole.
func BenchmarkClocks(b *testing.B) {
	for _, chip := range []struct {
		part         string
		width, whole int
	}{{"is31fl3733", 16, 1748}, {"is31fl3736a", 8, 1739}} {
		for _, name := range workloadNames {
			b.Run(chip.part+"/"+name, func(b *testing.B) {
				m, w := onePanel(b, chip.part)
				publish, frames, least := m.publisher(), workload(b, name, chip.width, 301), 0
				for i, frame := range frames {
					publish(frameTopic, frame)
					publish(frameTopic, frame) // an unchanged frame must cost nothing
					eventually(b, "the frame", func() bool { return w.shows(frame) })
					if i == 0 {
						time.Sleep(2 * wholeFrame)
						w.frames()
					} else {
						least += fewest(frames[i-1], frame)
					}
				}
				time.Sleep(2 * wholeFrame)
				clocks := float64(clocksOf(w.frames()))
				report(b, map[string]float64{
					"clocks/frame": clocks / 300, "x-fewest": clocks / float64(least), "x-whole": clocks / 300 / float64(chip.whole),
				})
			})
		}
	}
}

// BenchmarkIS31FL3749 counts what one changed line and a whole frame cost a
// cascade of two.
func BenchmarkIS31FL3749(b *testing.B) {
	for name, changed := range map[string]int{"line": 1, "whole": 192} {
		b.Run(name, func(b *testing.B) {
			near, _ := sim.New("is31fl3749")
			far, _ := sim.New("is31fl3749")
			m, port := startMosquitto(b), sim.NewSPI(near, far)
			m.runAgent("pi", map[string]hw.Bus{"/dev/spidev0.0": {SPI: port}}, settings.RawPanel{Chip: "is31fl3749", Chain: "2"})
			publish := m.publisher()
			var ioctls, clocks []int
			for i := range 101 {
				before := port.Traffic()
				publish(frameTopic, append(slices.Repeat([]byte{byte(i)}, changed), make([]byte, 192-changed)...))
				time.Sleep(5 * time.Millisecond)
				after := port.Traffic()
				ioctls, clocks = append(ioctls, after.Transfers-before.Transfers), append(clocks, after.Clocks-before.Clocks)
			}
			// The medians leave out the upkeep.
			slices.Sort(ioctls)
			slices.Sort(clocks)
			report(b, map[string]float64{"ioctls/frame": float64(ioctls[50]), "clocks/frame": float64(clocks[50])})
		})
	}
}

func heapMB() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// BenchmarkFlood sends noise at ten times the rate that the bus carries.
func BenchmarkFlood(b *testing.B) {
	m, w := onePanel(b, "is31fl3733")
	publish, frames, rate := m.publisher(), workload(b, "noise", 16, 1000), 10/wholeFrame.Seconds()
	var busy, elapsed time.Duration
	var lags []time.Duration
	var heap []float64
	for round := range 20 {
		w.frames()
		var sentAt time.Time
		last := 0
		every(rate, time.Second, func(i int) {
			sentAt, last = time.Now(), (i+round)%len(frames)
			publish(frameTopic, frames[last])
		})
		eventually(b, "the last frame", func() bool { return w.shows(frames[last]) })
		time.Sleep(2 * wholeFrame)
		transfers := w.frames()
		end := transfers[len(transfers)-1].end
		busy += time.Duration(clocksOf(transfers)) * time.Second / busHz
		elapsed += end.Sub(transfers[0].start)
		lags, heap = append(lags, end.Sub(sentAt)), append(heap, heapMB())
	}
	frameMS := wholeFrame.Seconds() * 1000
	report(b, map[string]float64{
		"%-busy": 100 * busy.Seconds() / elapsed.Seconds(), "MB-growth": heap[len(heap)-1] - heap[1],
		"frames-lag-median": percentileMS(lags, 50) / frameMS, "frames-lag-max": percentileMS(lags, 100) / frameMS,
	})
}

// carried floods the panels with noise, and returns the frames a second that
// each chip got.
func carried(b *testing.B, chipsEach int, panels ...settings.RawPanel) (rates []float64) {
	m, buses := startMosquitto(b), map[string]hw.Bus{}
	var wires []*wire
	for i := range 4 {
		wires = append(wires, newWire(b, "is31fl3733", 2))
		buses[fmt.Sprint("/dev/i2c-", i)] = hw.Bus{I2C: wires[i]}
	}
	m.runAgent("pi", buses, panels...)
	publish, frames := m.publisher(), workload(b, "noise", 16*chipsEach, 500)
	for _, w := range wires {
		w.frames()
	}
	const seconds = 5
	every(2/wholeFrame.Seconds(), seconds*time.Second, func(i int) { publish("ledagent/group/all/frame/set", frames[i%len(frames)]) })
	for _, w := range wires {
		clocks := map[uint16]float64{}
		for _, t := range w.frames() {
			clocks[t.address] += float64(t.clocks)
		}
		for _, n := range clocks {
			rates = append(rates, n/1748/seconds)
		}
	}
	return rates
}

// BenchmarkBuses compares four buses with one, and two panels that share one.
func BenchmarkBuses(b *testing.B) {
	on := func(bus, address string) settings.RawPanel { return settings.RawPanel{Bus: bus, Address: address} }
	var one float64
	for _, c := range []struct {
		name      string
		chipsEach int
		panels    []settings.RawPanel
	}{
		{"one", 1, []settings.RawPanel{on("/dev/i2c-0", "")}},
		{"four panels", 1, []settings.RawPanel{on("/dev/i2c-0", ""), on("/dev/i2c-1", ""), on("/dev/i2c-2", ""), on("/dev/i2c-3", "")}},
		{"one panel on four", 4, []settings.RawPanel{on("/dev/i2c-0,/dev/i2c-1,/dev/i2c-2,/dev/i2c-3", "")}},
		{"shared", 1, []settings.RawPanel{on("/dev/i2c-0", "0x50"), on("/dev/i2c-0", "0x51")}},
	} {
		b.Run(c.name, func(b *testing.B) {
			rates, total := carried(b, c.chipsEach, c.panels...), 0.0
			for _, rate := range rates {
				total += rate
			}
			if one == 0 {
				one = total
			}
			report(b, map[string]float64{"frames/s": total, "x-one": total / one, "least/most": slices.Min(rates) / slices.Max(rates)})
		})
	}
}

// BenchmarkLatency times a frame from its publication to its first bus byte,
// and in turn with that to the handler of a bare subscriber.
func BenchmarkLatency(b *testing.B) {
	m, w := onePanel(b, "is31fl3733")
	heard := make(chan time.Time, 1)
	m.listen(func(link.Message) { heard <- time.Now() }, "bare")
	publish := m.publisher()
	var agent, bare []time.Duration
	w.frames()
	for _, frame := range workload(b, "dot", 16, 2000) {
		sentAt := time.Now()
		publish("bare", frame)
		bare = append(bare, (<-heard).Sub(sentAt))
		time.Sleep(7 * time.Millisecond)

		sentAt = time.Now()
		publish(frameTopic, frame)
		time.Sleep(7 * time.Millisecond)
		eventually(b, "the frame", func() bool { return w.shows(frame) })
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
		wires = append(wires, newWire(b, "is31fl3733", 1))
		m.runAgent(fmt.Sprint("pi", i), map[string]hw.Bus{"/dev/i2c-1": {I2C: wires[i]}}, settings.RawPanel{})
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

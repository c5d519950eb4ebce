//go:build linux

package bench

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/picture"
)

// baseline starts baseline.py in one of its modes.
func (m *mosquitto) baseline(mode string) process {
	_, port, _ := net.SplitHostPort(m.address)
	ready := m.counter("ready/"+mode, "")
	p := spawn(m.tb, nil, cmp.Or(os.Getenv("PYTHON"), "python3"), "baseline.py", mode, port)
	eventually(m.tb, "baseline.py, which needs paho-mqtt 2", func() bool { return ready.Load() > 0 })
	return p
}

// BenchmarkStream measures the processor time of a frame, at 30 a second on one
// chip. The cases take turns, so that a change in the machine's speed falls on all.
func BenchmarkStream(b *testing.B) {
	const rate, turn, rounds = 30, 2 * time.Second, 8
	m := startMosquitto(b)
	agent, publish := m.startAgent(build(b, lifelike), []string{"BUS=sim"}), m.publisher()
	stream := func(topic, name string) func(int) {
		frames := workload(b, name, oneChip, 100)
		return func(i int) { publish(topic, frames[i%len(frames)]) }
	}
	show := func(command string, payloads ...string) func(int) {
		return func(i int) {
			if i < len(payloads) {
				publish("ledagent/pi/p0/"+strings.ReplaceAll(command, "#", fmt.Sprint(i)), []byte(payloads[i]))
			}
		}
	}
	scroll := `{"text":"` + pangram + `","speed":30`
	cases := []struct {
		name string
		process
		tick func(i int)
	}{
		{"paho", m.baseline("paho"), stream("frames/paho", "noise")},
		{"socket", m.baseline("socket"), stream("frames/socket", "noise")},
		{"noise", agent.process, stream(frameTopic, "noise")},
		{"sparkle", agent.process, stream(frameTopic, "sparkle")},
		{"scroll", agent.process, show("text/set", scroll+"}")},
		{"plasma", agent.process, show("set", `{"effect":"plasma"}`)},
		{"pages", agent.process, func(i int) {
			show("page/#/set", scroll+`,"icon":"home","duration":1}`, scroll+`,"progress":50,"duration":1}`)(i)
			show("set", `{"effect":"pages"}`)(i)
		}},
	}
	metrics := map[string]float64{}
	for range rounds {
		for _, c := range cases {
			// The command's own result, status, preview and state file come first.
			every(rate, 3*time.Second, c.tick)
			cpu, wakes := c.usage()
			every(rate, turn, func(i int) { c.tick(i + 10) })
			cpuAfter, wakesAfter := c.usage()
			frames := rate * turn.Seconds() * rounds
			metrics["us-"+c.name] += float64((cpuAfter - cpu).Microseconds()) / frames
			metrics["wakes-"+c.name] += float64(wakesAfter-wakes) / frames
		}
		publish("ledagent/pi/p0/set", []byte(`{"effect":"solid"}`))
	}
	report(b, metrics)
}

// flood sends noise for a time at a multiple of what one bus carries, and
// returns the frames a second that each of the agent's panels showed.
func flood(agent *program, publish func(string, []byte), frames [][]byte, times float64, d time.Duration) (rates []float64) {
	began, before := time.Now(), agent.frames()
	every(times/wholeFrame.Seconds(), d, func(i int) { publish("ledagent/group/all/frame/set", frames[i%len(frames)]) })
	for i, n := range agent.frames() {
		rates = append(rates, (n-before[i])/time.Since(began).Seconds())
	}
	return rates
}

// BenchmarkFlood sends ten times what the bus carries. In turn with that a bare
// loop writes, under the same flood on the same broker.
func BenchmarkFlood(b *testing.B) {
	const rounds = 20
	m := startMosquitto(b)
	agent, publish, shown := m.startAgent(build(b, lifelike), []string{"BUS=sim"}), m.publisher(), m.results("p0")
	frames, loops := workload(b, "noise", oneChip, 1000), make(chan float64, 1)
	m.baseline("loop")
	m.listen(func(message client.Message) {
		rate, _ := strconv.ParseFloat(string(message.Payload), 64)
		loops <- rate
	}, "rate")

	var busy, bare, resident float64
	var lags []time.Duration
	for round := range rounds {
		publish("frames/loop", nil)
		every(10/wholeFrame.Seconds(), time.Second, func(i int) { publish("nobody", frames[i%len(frames)]) })
		bare += 100 * <-loops * wholeFrame.Seconds() / rounds

		busy += 100 * flood(agent, publish, frames, 10, time.Second)[0] * wholeFrame.Seconds() / rounds
		last := pixelsWithID(frames[len(frames)-1])
		every(10/wholeFrame.Seconds(), time.Second/10, func(i int) { publish(frameTopic, frames[i]) })
		sentAt := time.Now()
		publish(frameTopic, last)
		if lags = append(lags, (<-shown).Sub(sentAt)); round == rounds/2 {
			resident = agent.residentMB(b)
		}
	}
	frameMS := wholeFrame.Seconds() * 1000
	report(b, map[string]float64{
		"%-busy": busy, "%-busy-bare": bare, "x-bare": busy / bare, "MB-growth": agent.residentMB(b) - resident,
		"frames-lag-median": percentileMS(lags, 50) / frameMS, "frames-lag-max": percentileMS(lags, 100) / frameMS,
	})
}

// BenchmarkBuses compares four buses with one, and two panels that share one.
func BenchmarkBuses(b *testing.B) {
	binary := build(b, lifelike)
	var one float64
	for _, c := range []struct {
		name      string
		chipsEach int
		panels    [][]string
	}{
		{"one", 1, [][]string{{"BUS=sim"}}},
		{"four panels", 1, slices.Repeat([][]string{{"BUS=sim"}}, 4)},
		{"one panel on four", 4, [][]string{{"BUS=sim:0,sim:1,sim:2,sim:3"}}},
		{"shared", 1, [][]string{{"BUS=sim:0", "ADDRESS=0x50"}, {"BUS=sim:0", "ADDRESS=0x51"}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			m, total := startMosquitto(b), 0.0
			frames := workload(b, "noise", picture.Format{Width: 16 * c.chipsEach, Height: 12}, 500)
			rates := flood(m.startAgent(binary, c.panels...), m.publisher(), frames, 2, 5*time.Second)
			for _, rate := range rates {
				total += rate * float64(c.chipsEach)
			}
			one = cmp.Or(one, total)
			report(b, map[string]float64{"frames/s": total, "x-one": total / one, "least/most": slices.Min(rates) / slices.Max(rates)})
		})
	}
}

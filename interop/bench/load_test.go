//go:build linux

package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"ledagent/internal/picture"
)

// BenchmarkLoad measures the real program's share of a core and its resident
// memory. Both include the emulators.
func BenchmarkLoad(b *testing.B) {
	binary := build(b, lifelike)
	var sixteen, four [][]string
	for bus := range 4 {
		four = append(four, []string{fmt.Sprint("BUS=sim:", bus), "ADDRESS=0x50,0x51,0x52,0x53"})
		for chip := range 4 {
			sixteen = append(sixteen, []string{fmt.Sprint("BUS=sim:", bus), fmt.Sprintf("ADDRESS=%#x", 0x50+chip)})
		}
	}
	own := func(n int) [][]string { return slices.Repeat([][]string{{"BUS=sim"}}, n) }
	for _, c := range []struct {
		name   string
		panels [][]string
		// width is that of a panel's frames, or 0 for no stream.
		width  int
		breath string
	}{
		{"16 chips in 4 panels", four, 64, ""},
		{"16 chips in 16 panels", sixteen, 16, ""},
		{"still", own(1), 0, ""},
		{"breath", own(1), 0, "normal"},
		{"16 chips still", four, 0, ""},
		{"10 panels", own(10), 16, ""},
		{"100 panels", own(100), 16, ""},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := startMosquitto(b)
			agent := m.startAgent(binary, c.panels...)
			publish, frames := m.publisher(), workload(b, "noise", picture.Format{Width: max(c.width, 1), Height: 12}, 100)
			publish("ledagent/group/all/breath/set", []byte(c.breath))
			stream := func(i int) {
				for panel := range c.panels {
					if c.width > 0 {
						publish(fmt.Sprintf("ledagent/pi/p%d/frame/set", panel), frames[(i+panel)%len(frames)])
					}
				}
			}
			every(30, 3*time.Second, stream)
			began, resident := time.Now(), 0.0
			before, _ := agent.usage()
			every(30, 20*time.Second, func(i int) {
				if stream(i); i%30 == 0 {
					resident = max(resident, agent.residentMB(b))
				}
			})
			after, _ := agent.usage()
			report(b, map[string]float64{"%-core": 100 * float64(after-before) / float64(time.Since(began)), "MB-resident": resident})
		})
	}
}

// BenchmarkFleet runs 500 copies of the real program, with two panels each.
func BenchmarkFleet(b *testing.B) {
	b.Run("sleeping buses", func(b *testing.B) { fleet(b, build(b, "")) })
	b.Run("blocking buses", func(b *testing.B) { fleet(b, build(b, lifelike)) })
}

func fleet(b *testing.B, binary string) {
	const agents = 500
	m := startMosquitto(b)
	online := m.counter("ledagent/+/availability", "online")
	for i := range agents {
		m.spawnAgent(binary, []string{fmt.Sprint("LEDAGENT_ID=pi", i)}, []string{"BUS=sim"}, []string{"BUS=sim"})
		eventually(b, "an agent", func() bool { return online.Load() > int64(i-10) })
	}
	eventually(b, "every agent", func() bool { return online.Load() == agents })
	// An agent that has been up for a while reconnects at its quickest, which is
	// the hardest case for the broker.
	time.Sleep(20 * time.Second)

	results, publish := m.counter("ledagent/+/+/result", ""), m.publisher()
	var commands []time.Duration
	// They span the collection that Go forces every two minutes.
	for i := range int64(10) {
		began := time.Now()
		publish("ledagent/group/all/text/set", fmt.Append(nil, i))
		eventually(b, "every result", func() bool { return results.Load() == (i+1)*2*agents })
		commands = append(commands, time.Since(began))
		time.Sleep(12 * time.Second) // past the preview interval, so that each command makes 1,000 previews
	}

	b.Log("commands:", commands)
	began := time.Now()
	m.restart()
	online = m.counter("ledagent/+/availability", "online")
	eventually(b, "every agent again", func() bool { return online.Load() >= agents })
	report(b, map[string]float64{
		"ms-command-median": percentileMS(commands, 50), "ms-command-max": percentileMS(commands, 100),
		"s-restart": time.Since(began).Seconds(),
	})
}

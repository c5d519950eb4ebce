//go:build linux

package bench

import (
	"bytes" // Joined by repeated starts, a write takes these clocks, and the last a stop.
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/picture"
	"ledagent/internal/settings"
)

const (
	writeClocks, byteClocks, stopClocks = 19, 9, 1
	registerClocks                      = writeClocks + byteClocks
)

// fewest returns the least clocks of writes that change a page, trying every
// write that could end at each register.
func fewest(from, to []byte) int {
	best := make([]int, len(to)+1)
	for end := 1; end <= len(to); end++ {
		if best[end] = best[end-1]; from[end-1] != to[end-1] {
			best[end] = math.MaxInt
			for start := range end {
				best[end] = min(best[end], best[start]+writeClocks+byteClocks*(end-start))
			}
		}
	}
	return best[len(to)]
}

// judge is called after each frame, and returns the least clocks that it could have taken.
type judge func() int

// onePage judges the IS31FL373x.
func onePage(w *wire) judge {
	shown := make([]byte, 192)
	return func() int {
		before := shown
		shown = w.registers(1, 0, 192)
		return fewest(before, shown) + stopClocks
	}
}

// twoFrames judges the IS31FL3731: turn to the hidden frame, write it, turn back and show it.
func twoFrames(w *wire) judge {
	shown, hidden := make([]byte, 144), make([]byte, 144)
	return func() int {
		before := hidden
		hidden, shown = shown, w.registers(int(w.chip.Register(0x0B, 0x01)), 0x24, 144)
		if clocks := fewest(before, shown); clocks > 0 {
			return clocks + 3*registerClocks + stopClocks
		}
		return registerClocks + stopClocks
	}
}

// twoPages judges the IS31FL3741, where a turn of the page needs an unlock.
func twoPages(w *wire) judge {
	shown, on := [2][]byte{make([]byte, 180), make([]byte, 171)}, 0
	return func() int {
		total := stopClocks
		for _, page := range []int{on, 1 - on} {
			before := shown[page]
			shown[page] = w.registers(page, 0, len(before))
			clocks := fewest(before, shown[page])
			if total += clocks; clocks > 0 && page != on {
				total, on = total+2*registerClocks, page
			}
		}
		return total
	}
}

// BenchmarkClocks counts the I2C clocks of a frame against the fewest possible.
func BenchmarkClocks(b *testing.B) {
	for _, c := range []struct {
		board, part string
		address     uint16
		format      picture.Format
		newJudge    func(*wire) judge
	}{
		{"", "is31fl3733", 0x50, oneChip, onePage},
		{"", "is31fl3736a", 0x50, picture.Format{Width: 8, Height: 12}, onePage},
		{"scroll-phat-hd", "is31fl3731", 0x74, picture.Format{Width: 17, Height: 7}, twoFrames},
		{"rgb-matrix-13x9", "is31fl3741", 0x30, picture.Format{Width: 13, Height: 9, Color: true}, twoPages},
	} {
		for _, name := range workloadNames {
			b.Run(cmp.Or(c.board, c.part)+"/"+name, func(b *testing.B) {
				const warmUp, counted = 2, 300
				m, w := startMosquitto(b), newWire(b, c.part, c.address)
				p := m.runAgent("pi", hw.Bus{I2C: w}, settings.RawPanel{Board: c.board, Chip: c.part, MaxCurrentMA: "none", ThetaJA: "1"})
				publish, frames, judge := m.publisher(), workload(b, name, c.format, warmUp+counted), c.newJudge(w)
				var clocks, least, transfers float64
				for i, frame := range frames {
					if i > 0 && bytes.Equal(frame, frames[i-1]) {
						continue
					}
					before := p.Counts().Frames
					publish(frameTopic, frame)
					publish(frameTopic, frame) // an unchanged frame must cost nothing
					eventually(b, "the frame", func() bool { return p.Counts().Frames > before })
					if best, sent := judge(), w.frames(); i >= warmUp {
						least, transfers = least+float64(best), transfers+float64(len(sent))
						for _, t := range sent {
							clocks += float64(t.clocks)
						}
					}
				}
				report(b, map[string]float64{"clocks/frame": clocks / counted, "x-fewest": clocks / least, "ioctls/frame": transfers / counted})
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
			m.runAgent("pi", hw.Bus{SPI: port}, settings.RawPanel{Chip: "is31fl3749", Chain: "2"})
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

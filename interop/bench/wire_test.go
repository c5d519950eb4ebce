//go:build linux

package bench

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"ledagent/hw/sim"
	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	busHz = 400_000
	// wholeFrame is how long all 192 registers of an IS31FL3733 take.
	wholeFrame = 1748 * time.Second / busHz
)

// wire is an emulated I2C bus that records its transfers. It blocks in a system
// call for their time, as a real one does: Go's timers are too coarse.
type wire struct {
	*sim.I2C
	chips []*sim.Chip

	mu  sync.Mutex
	log []transfer
}

type transfer struct {
	address    uint16
	start, end time.Time
	clocks     int
	// upkeep is set on all that is not a frame's own data.
	upkeep bool
}

func newWire(tb testing.TB, part string, chips int) *wire {
	w := &wire{I2C: sim.NewI2C(0), log: make([]transfer, 0, 1<<16)}
	for i := range chips {
		chip, err := sim.New(part)
		must(tb, err)
		w.Attach(0x50+uint16(i), chip)
		w.chips = append(w.chips, chip)
	}
	return w
}

// inUpkeep reports whether the caller is polling or refreshing, which on the
// wire cannot be told from a frame.
func inUpkeep() bool {
	var callers [8]uintptr
	for _, pc := range callers[:runtime.Callers(3, callers[:])] {
		if strings.HasSuffix(runtime.FuncForPC(pc).Name(), "(*Dev).Apply") {
			return false
		}
	}
	return true
}

func (w *wire) Tx(address uint16, out, in []byte) error {
	t := transfer{address: address, start: time.Now(), clocks: -w.Traffic().Clocks, upkeep: inUpkeep()}
	err := w.I2C.Tx(address, out, in)
	t.clocks += w.Traffic().Clocks
	for end := t.start.Add(time.Duration(t.clocks) * time.Second / busHz); time.Now().Before(end); {
		left := syscall.NsecToTimespec(int64(time.Until(end)))
		_ = syscall.Nanosleep(&left, nil) // the loop covers an interruption
	}
	t.end = time.Now()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.log = append(w.log, t)
	return err
}

// frames returns the frame transfers since the last call.
func (w *wire) frames() (frames []transfer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, t := range w.log {
		if !t.upkeep {
			frames = append(frames, t)
		}
	}
	w.log = w.log[:0]
	return frames
}

func (w *wire) shows(frame []byte) bool {
	for dot, level := range frame {
		if w.chips[0].Register(1, dot*192/len(frame)) != level {
			return false
		}
	}
	return true
}

func clocksOf(transfers []transfer) (clocks int) {
	for _, t := range transfers {
		clocks += t.clocks
	}
	return clocks
}

var workloadNames = []string{"noise", "plasma", "text", "sparkle", "dot"}

// workload returns n frames of twelve rows.
func workload(tb testing.TB, name string, width, n int) [][]byte {
	random := rand.New(rand.NewPCG(1, 2))
	canvas := picture.NewCanvas(picture.Format{Width: width, Height: 12})
	text, err := command.Parse(topics.Text, []byte(`{"text":"The quick brown fox jumps over the lazy dog","speed":1}`), canvas.Format, time.Now())
	must(tb, err)
	must(tb, text.Load())

	frames := make([][]byte, n)
	for i := range frames {
		frame := make([]byte, width*12)
		if name == "text" {
			text.Action.(*command.Show).Content.Render(canvas, time.Unix(0, 0), time.Unix(int64(i), 0))
		}
		for p := range frame {
			x, y, t := float64(p%width), float64(p/width), float64(i)/30
			switch name {
			case "noise":
				frame[p] = byte(random.UintN(256))
			case "plasma":
				frame[p] = byte(127.5 + 42.5*(math.Sin(x/3+t)+math.Sin(y/2-t)+math.Sin((x+y)/5+2*t)))
			case "text":
				frame[p] = byte(canvas.Pix[p].Ink >> 8)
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

// fewest returns the least clocks in which any driver could change one frame
// into another, trying every write that could end at each register.
func fewest(from, to []byte) int {
	stride := 192 / len(to)
	var best [193]int
	for end := 1; end <= 192; end++ {
		best[end] = best[end-1]
		if dot := (end - 1) / stride; (end-1)%stride == 0 && from[dot] != to[dot] {
			best[end] = math.MaxInt
			for start := range end {
				best[end] = min(best[end], best[start]+20+9*(end-start))
			}
		}
	}
	return best[192]
}

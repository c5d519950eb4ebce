//go:build linux

package bench

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"syscall"
	"testing"
	"time"

	"ledagent/internal/panel/status"
	"ledagent/topics"
)

var soakTime = flag.Duration("soak", 0, "how long to soak the agent")

// demo is the real program with emulated panels, which its page can break.
type demo struct{ program }

func (d *demo) fault(name, kind string) {
	if d.request("POST", "/api/panels/"+name+"/fault", `{"kind":"`+kind+`"}`) == nil {
		d.tb.Fatalf("could not inject %s into %s", kind, name)
	}
}

func (d *demo) awaitHealthy() {
	eventually(d.tb, "a healthy agent", func() bool { return d.request("GET", "/healthz", "") != nil })
}

func (d *demo) panels() (panels []status.Snapshot) {
	must(d.tb, json.Unmarshal(d.request("GET", "/api/panels", ""), &panels))
	return panels
}

// TestSoak streams frames through broker restarts and bus faults. The agent is
// also killed during the first third, so that the rest can show any growth.
func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("needs -soak and a duration")
	}
	binary, m, state := build(t, ""), startMosquitto(t), t.TempDir()
	d := &demo{program{tb: t, site: freeAddress(t)}}
	launch := func() {
		_, port, _ := net.SplitHostPort(d.site)
		d.process = spawn(t, nil, binary, "demo", "--plain", "--broker", m.address, "--http-port", port, "--state-dir", state)
		d.awaitHealthy()
	}
	launch()
	panels, publish, random := d.panels(), m.publisher(), rand.New(rand.NewPCG(7, 7))
	publish("ledagent/group/all/config/set", []byte(`{"gamma":1}`))
	last := map[string][]byte{}
	stream := func(int) {
		for _, p := range panels {
			last[p.Name] = make([]byte, len(p.Light))
			for i := range p.Light {
				last[p.Name][i] = byte(random.UintN(256))
			}
			publish("ledagent/demo/"+p.Name+"/frame/set", last[p.Name])
		}
	}

	var goroutines, heap []float64
	done := map[string]int{}
	for began := time.Now(); time.Since(began) < *soakTime; {
		early := time.Since(began) < *soakTime/3
		victim := panels[random.IntN(len(panels))].Name
		event := []string{"power", "unplug", "broker", "kill", "notify", "scan", "breath"}[random.IntN(7)]
		switch event {
		case "power", "unplug":
			d.fault(victim, event)
		case "broker":
			m.restart()
			publish = m.publisher()
		case "kill":
			if !early {
				continue
			}
			d.end(syscall.SIGKILL)
			launch()
		default:
			publish("ledagent/demo/"+victim+"/"+event+"/set", []byte("fast"))
		}
		done[event]++
		every(60, 3*time.Second, stream)
		d.fault(victim, "plug")
		if d.awaitHealthy(); !early {
			goroutines, heap = append(goroutines, d.metric("go_goroutines")[0]), append(heap, d.metric("go_memstats_heap_inuse_bytes")[0]/1e6)
		}
	}

	publish("ledagent/group/all/notify/set", []byte(`{"dismiss":true}`))
	publish("ledagent/group/all/breath/set", []byte("off"))
	publish("ledagent/group/all/brightness/set", []byte("255"))
	stream(0)
	for i, p := range panels {
		eventually(t, "the last frame on "+p.Name, func() bool { return shows(d.panels()[i], last[p.Name]) })
		eventually(t, "the faults of "+p.Name+" to end", func() bool { return hasHealed(d.panels()[i].Faults) })
	}

	third := len(heap) / 3
	summary := fmt.Sprintf("goroutines %v, then %v; heap %.1f MB, then %.1f MB",
		median(goroutines[:third]), median(goroutines[2*third:]), median(heap[:third]), median(heap[2*third:]))
	t.Log(done, summary)
	if median(goroutines[2*third:]) > median(goroutines[:third])+1 || median(heap[2*third:]) > median(heap[:third])*1.25 {
		t.Error("it grew:", summary)
	}
}

// hasHealed allows the flag "unstable", which so many power cuts rightly raise.
func hasHealed(faults topics.Faults) bool {
	onlyUnstable := slices.Equal(faults.Flags, []topics.Flag{topics.FlagUnstable})
	noBrokenLED := len(faults.Open) == 0 && len(faults.Short) == 0
	return !faults.Problem || (onlyUnstable && noBrokenLED)
}

// shows allows for a limit, which dims all dots alike, to within two steps of PWM.
func shows(p status.Snapshot, frame []byte) bool {
	scale := float64(slices.Max(frame)) / float64(slices.Max(p.Light))
	return slices.EqualFunc(p.Light, frame, func(share float32, level byte) bool {
		return math.Abs(float64(share)*scale-float64(level)) <= 2
	})
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

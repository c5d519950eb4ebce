//go:build linux

package bench

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"ledagent/internal/status"
)

var soakTime = flag.Duration("soak", 0, "how long to soak the agent")

// demo is the real program with four emulated panels, which its page can break.
type demo struct {
	process
	t    *testing.T
	site string
}

func (d *demo) request(method, path, body string) []byte {
	r, err := http.NewRequestWithContext(d.t.Context(), method, "http://"+d.site+path, strings.NewReader(body))
	must(d.t, err)
	r.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode >= 300 {
		return nil
	}
	return append(reply, '\n')
}

func (d *demo) fault(name, kind string) {
	if d.request("POST", "/api/panels/"+name+"/fault", `{"kind":"`+kind+`"}`) == nil {
		d.t.Fatalf("could not inject %s into %s", kind, name)
	}
}

func (d *demo) awaitHealthy() {
	eventually(d.t, "a healthy agent", func() bool { return d.request("GET", "/healthz", "") != nil })
}

func (d *demo) panels() (panels []status.Snapshot) {
	must(d.t, json.Unmarshal(d.request("GET", "/api/panels", ""), &panels))
	return panels
}

func (d *demo) metric(name string) float64 {
	_, rest, _ := bytes.Cut(d.request("GET", "/metrics", ""), []byte("\n"+name+" "))
	line, _, _ := bytes.Cut(rest, []byte("\n"))
	value, err := strconv.ParseFloat(string(line), 64)
	must(d.t, err)
	return value
}

// TestSoak streams frames through broker restarts and bus faults. The agent is
// also killed during the first third, so that the rest can show any growth.
func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("needs -soak and a duration")
	}
	binary, m, state := build(t), startMosquitto(t), t.TempDir()
	d := &demo{t: t, site: freeAddress(t)}
	launch := func() {
		_, port, _ := net.SplitHostPort(d.site)
		d.process = spawn(t, nil, binary, "demo", "--broker", m.address, "--http-port", port, "--state-dir", state)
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
			goroutines, heap = append(goroutines, d.metric("go_goroutines")), append(heap, d.metric("go_memstats_heap_inuse_bytes")/1e6)
		}
	}

	publish("ledagent/group/all/notify/set", []byte(`{"dismiss":true}`))
	publish("ledagent/group/all/breath/set", []byte("off"))
	publish("ledagent/group/all/brightness/set", []byte("255"))
	stream(0)
	eventually(t, "the last frames", func() bool {
		return !slices.ContainsFunc(d.panels(), func(p status.Snapshot) bool { return p.Faults.Problem || !bytes.Equal(levels(p), last[p.Name]) })
	})

	third := len(heap) / 3
	summary := fmt.Sprintf("goroutines %v, then %v; heap %.1f MB, then %.1f MB",
		median(goroutines[:third]), median(goroutines[2*third:]), median(heap[:third]), median(heap[2*third:]))
	t.Log(done, summary)
	if median(goroutines[2*third:]) > median(goroutines[:third])+1 || median(heap[2*third:]) > median(heap[:third])*1.25 {
		t.Error("it grew:", summary)
	}
}

func levels(p status.Snapshot) (levels []byte) {
	for _, share := range p.Light {
		levels = append(levels, byte(math.Round(float64(share)*256*256/255)))
	}
	return levels
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

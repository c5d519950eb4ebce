//go:build linux

package bench

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/hw"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
	"ledagent/internal/sys/procs"
) // runAgent runs an agent with one panel inside this process, where its bus can be
// watched. It is at full brightness with gamma 1, so that no two levels look alike.
func (m *mosquitto) runAgent(id string, bus hw.Bus, raw settings.RawPanel) *panel.Panel {
	procs.UseOne()
	raw.Name, raw.Gamma = "p0", "1"
	s, _, err := settings.Raw{ID: id, Broker: m.address, StateDir: m.tb.TempDir(), Panels: []settings.RawPanel{raw}}.Check()
	must(m.tb, err)
	buses := buses.NewHost(map[string]hw.Bus{s.Panels[0].Devices[0].Bus: bus})
	a, err := agent.New(agent.Config{Settings: s, Buses: buses, Log: zerolog.Nop(), NewAlarm: schedule.KernelAlarm})
	must(m.tb, err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { a.Run(ctx) })
	m.tb.Cleanup(func() {
		cancel()
		running.Wait()
	})
	eventually(m.tb, "the agent", a.Connected)
	p := a.Panels()[0]
	m.publisher()("ledagent/group/all/brightness/set", []byte("255"))
	eventually(m.tb, "full brightness", func() bool { return p.Snapshot().State.Brightness == 255 })
	time.Sleep(1200 * time.Millisecond) // the first upkeep leaves the PWM page selected
	return p
}

// spawnAgent runs the real program. Each panel is a list of KEY=value.
func (m *mosquitto) spawnAgent(binary string, env []string, panels ...[]string) process {
	env = append(env, "LEDAGENT_BROKER="+m.address, "LEDAGENT_STATE_DIR="+m.tb.TempDir(), "GOMAXPROCS="+os.Getenv("GOMAXPROCS"))
	var names []string
	for i, panel := range panels {
		names = append(names, fmt.Sprint("p", i))
		for _, setting := range append([]string{"CHIP=is31fl3733"}, panel...) {
			env = append(env, fmt.Sprintf("LEDAGENT_PANEL_P%d_%s", i, setting))
		}
	}
	return spawn(m.tb, append(env, "LEDAGENT_PANELS="+strings.Join(names, ",")), binary)
}

// program is the real one, with its site.
type program struct {
	process
	tb   testing.TB
	site string
}

// startAgent returns once the program is online as "pi", at full brightness with gamma 1.
func (m *mosquitto) startAgent(binary string, panels ...[]string) *program {
	p, online := &program{tb: m.tb, site: freeAddress(m.tb)}, m.counter("ledagent/pi/availability", "online")
	p.process = m.spawnAgent(binary, []string{"LEDAGENT_ID=pi", "LEDAGENT_HTTP_ADDR=" + p.site}, panels...)
	eventually(m.tb, "the agent", func() bool { return online.Load() > 0 })
	results, publish := m.counter("ledagent/pi/+/result", ""), m.publisher()
	publish("ledagent/group/all/config/set", []byte(`{"gamma":1}`))
	publish("ledagent/group/all/brightness/set", []byte("255"))
	eventually(m.tb, "the results", func() bool { return results.Load() == int64(2*len(panels)) })
	return p
}

// request returns nil unless it succeeds.
func (p *program) request(method, path, body string) []byte {
	r, err := http.NewRequestWithContext(p.tb.Context(), method, "http://"+p.site+path, strings.NewReader(body))
	must(p.tb, err)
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

// metric returns a value for each set of labels.
func (p *program) metric(name string) (values []float64) {
	for line := range strings.Lines(string(p.request("GET", "/metrics", ""))) {
		if series, text, _ := strings.Cut(strings.TrimSpace(line), " "); series == name || strings.HasPrefix(series, name+"{") {
			value, err := strconv.ParseFloat(text, 64)
			must(p.tb, err)
			values = append(values, value)
		}
	}
	return values
}

// frames returns how many pictures each panel has shown.
func (p *program) frames() []float64 { return p.metric("ledagent_panel_frames_total") }

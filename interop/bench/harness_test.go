//go:build linux

package bench

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/hw"
	"ledagent/internal/board"
	"ledagent/internal/link"
	"ledagent/internal/settings"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !condition(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

func freeAddress(tb testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	defer listener.Close()
	return listener.Addr().String()
}

// process is a child that ends with the test.
type process struct{ *exec.Cmd }

func spawn(tb testing.TB, env []string, name string, args ...string) process {
	cmd := exec.Command(name, args...)
	cmd.Env = env
	must(tb, cmd.Start())
	p := process{cmd}
	tb.Cleanup(func() { p.end(syscall.SIGKILL) })
	return p
}

func (p process) end(signal syscall.Signal) {
	if p.Process.Signal(signal) == nil {
		_ = p.Wait() // it reports the signal
	}
}

// cpu returns the processor time that the process's threads have used.
func (p process) cpu() (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.Process.Pid))
	for _, path := range threads {
		var ns int64
		data, _ := os.ReadFile(path)
		if _, err := fmt.Sscan(string(data), &ns); err == nil {
			total += time.Duration(ns)
		}
	}
	return total
}

func (p process) residentMB(tb testing.TB) float64 {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	must(tb, err)
	pages, err := strconv.Atoi(strings.Fields(string(data))[1])
	must(tb, err)
	return float64(pages*os.Getpagesize()) / 1e6
}

// build compiles the program as a release does.
func build(tb testing.TB) string {
	binary := filepath.Join(tb.TempDir(), "ledagent")
	cmd := exec.Command("go", "build", "-o", binary, "ledagent/cmd/ledagent")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, out)
	}
	return binary
}

type mosquitto struct {
	process
	tb              testing.TB
	address, config string
}

func startMosquitto(tb testing.TB) *mosquitto {
	m := &mosquitto{tb: tb, address: freeAddress(tb), config: filepath.Join(tb.TempDir(), "mosquitto.conf")}
	host, port, _ := net.SplitHostPort(m.address)
	config := fmt.Sprintf("listener %s %s\nallow_anonymous true\nset_tcp_nodelay true\nmax_queued_messages 10000\n", port, host)
	must(tb, os.WriteFile(m.config, []byte(config), 0o644))
	m.start()
	return m
}

func (m *mosquitto) start() {
	m.process = spawn(m.tb, nil, "mosquitto", "-c", m.config)
	eventually(m.tb, "Mosquitto", func() bool {
		conn, err := net.Dial("tcp", m.address)
		return err == nil && conn.Close() == nil
	})
}

func (m *mosquitto) restart() {
	m.end(syscall.SIGTERM)
	m.start()
}

// listen calls receive for each message under the filters.
func (m *mosquitto) listen(receive func(link.Message), filters ...string) *link.Conn {
	broker := settings.Broker{URLs: []*url.URL{{Scheme: "tcp", Host: m.address}}}
	conn, err := link.Dial(context.Background(), link.Options{Broker: broker, ClientID: rand.Text(), Receive: receive})
	must(m.tb, err)
	m.tb.Cleanup(conn.Close)
	must(m.tb, conn.Subscribe(context.Background(), filters...))
	return conn
}

// publisher returns a function that publishes at QoS 0, as a frame stream
// would. It writes the packets itself, to take little of the machine.
func (m *mosquitto) publisher() func(topic string, payload []byte) {
	conn, err := net.Dial("tcp", m.address)
	must(m.tb, err)
	m.tb.Cleanup(func() { conn.Close() })
	hello := packets.NewControlPacket(packets.Connect).(*packets.ConnectPacket)
	hello.ProtocolName, hello.ProtocolVersion, hello.CleanSession = "MQTT", 4, true
	must(m.tb, hello.Write(conn))
	_, err = packets.ReadPacket(conn)
	must(m.tb, err)
	return func(topic string, payload []byte) {
		p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
		p.TopicName, p.Payload = topic, payload
		must(m.tb, p.Write(conn))
	}
}

// runAgent runs an agent inside this process, where its buses can be watched.
// Its panels are at full brightness with gamma 1, so a level is a register value.
func (m *mosquitto) runAgent(id string, buses map[string]hw.Bus, panels ...settings.RawPanel) {
	for i := range panels {
		panels[i].Name, panels[i].Chip, panels[i].Gamma = fmt.Sprint("p", i), cmp.Or(panels[i].Chip, "is31fl3733"), "1"
	}
	s, _, err := settings.Raw{ID: id, Broker: m.address, StateDir: m.tb.TempDir(), Panels: panels}.Check()
	must(m.tb, err)
	a, err := agent.New(agent.Config{Settings: s, Buses: board.NewBuses(buses), Log: zerolog.Nop()})
	must(m.tb, err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { a.Run(ctx) })
	m.tb.Cleanup(func() {
		cancel()
		running.Wait()
	})
	eventually(m.tb, "the agent", a.Connected)
	m.publisher()("ledagent/group/all/brightness/set", []byte("255"))
	for _, p := range a.Panels() {
		eventually(m.tb, "full brightness", func() bool { return p.Snapshot().State.Brightness == 255 })
	}
	time.Sleep(1200 * time.Millisecond) // the first upkeep leaves the PWM page selected
}

// spawnAgent runs the real program. Each panel is a list of KEY=value.
func (m *mosquitto) spawnAgent(binary, id string, panels ...[]string) process {
	env := []string{"LEDAGENT_ID=" + id, "LEDAGENT_BROKER=" + m.address, "LEDAGENT_STATE_DIR=" + m.tb.TempDir()}
	env = append(env, "GOMAXPROCS="+os.Getenv("GOMAXPROCS"))
	var names []string
	for i, panel := range panels {
		names = append(names, fmt.Sprint("p", i))
		for _, setting := range append([]string{"CHIP=is31fl3733"}, panel...) {
			env = append(env, fmt.Sprintf("LEDAGENT_PANEL_P%d_%s", i, setting))
		}
	}
	return spawn(m.tb, append(env, "LEDAGENT_PANELS="+strings.Join(names, ",")), binary)
}

// every calls f at a rate for a time, and catches up if it falls behind.
func every(perSecond float64, d time.Duration, f func(i int)) {
	start := time.Now()
	for i := range int(perSecond * d.Seconds()) {
		time.Sleep(time.Until(start.Add(time.Duration(float64(i) / perSecond * float64(time.Second)))))
		f(i)
	}
}

func percentileMS(times []time.Duration, p int) float64 {
	return float64(slices.Sorted(slices.Values(times))[(len(times)-1)*p/100]) / 1e6
}

func report(b *testing.B, metrics map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range metrics {
		b.ReportMetric(value, unit)
	}
}

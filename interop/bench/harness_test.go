//go:build linux

package bench

import (
	"bytes"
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
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"ledagent/internal/mqtt/client"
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

// usage returns the processor time of the process's threads, and how often they have been run.
func (p process) usage() (cpu time.Duration, wakes int) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.Process.Pid))
	for _, path := range threads {
		var ran, waited time.Duration
		var runs int
		data, _ := os.ReadFile(path)
		if _, err := fmt.Sscan(string(data), &ran, &waited, &runs); err == nil {
			cpu, wakes = cpu+ran, wakes+runs
		}
	}
	return cpu, wakes
}

func (p process) residentMB(tb testing.TB) float64 {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	must(tb, err)
	pages, err := strconv.Atoi(strings.Fields(string(data))[1])
	must(tb, err)
	return float64(pages*os.Getpagesize()) / 1e6
}

// lifelike makes the program's emulated buses block in the kernel, as real ones do.
const lifelike = "-X main.lifelike=yes"

// build compiles the program as a release does, with more flags for the linker.
func build(tb testing.TB, ldflags string) string {
	binary := filepath.Join(tb.TempDir(), "ledagent")
	cmd := exec.Command("go", "build", "-ldflags", ldflags, "-o", binary, "ledagent/cmd/ledagent")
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
func (m *mosquitto) listen(receive func(client.Message), filters ...string) *client.Conn {
	broker := settings.Broker{URLs: []*url.URL{{Scheme: "tcp", Host: m.address}}}
	conn, err := client.Dial(context.Background(), client.Options{Broker: broker, ClientID: rand.Text(), Receive: receive})
	must(m.tb, err)
	m.tb.Cleanup(conn.Close)
	must(m.tb, conn.Subscribe(context.Background(), filters...))
	return conn
}

// counter counts the messages under a filter that have a payload, or any given "".
func (m *mosquitto) counter(filter, payload string) *atomic.Int64 {
	var n atomic.Int64
	m.listen(func(message client.Message) {
		if payload == "" || string(message.Payload) == payload {
			n.Add(1)
		}
	}, filter)
	return &n
}

// results gets the time of each of a panel's results, which must be good.
func (m *mosquitto) results(panel string) <-chan time.Time {
	times := make(chan time.Time, 1)
	m.listen(func(message client.Message) {
		if times <- time.Now(); !bytes.Contains(message.Payload, []byte(`"ok":true`)) {
			m.tb.Errorf("%s", message.Payload)
		}
	}, "ledagent/pi/"+panel+"/result")
	return times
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

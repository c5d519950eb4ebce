package agent

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestMain(m *testing.M) {
	// NATS lets some of its own goroutines wind down after it has stopped.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("github.com/nats-io/nats-server/v2/server.(*Server).startGoRoutine.func1"))
}

// patience only bounds a test that is failing.
const patience = 90 * time.Second

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

type testBroker struct {
	*embedded.Broker
	stop func()
}

func startBroker(t *testing.T, port int) testBroker {
	t.Helper()
	b, err := embedded.Start(port)
	if err != nil {
		t.Fatal(err)
	}
	stop := sync.OnceFunc(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return testBroker{b, stop}
}

var portsTried atomic.Int64

// quietPort returns a free port that stays free: it is below those that the
// kernel hands out, and each test process starts at a place of its own.
func quietPort(t *testing.T) int {
	t.Helper()
	for range 100 {
		port := 20000 + (os.Getpid()*50+int(portsTried.Add(1)))%10000
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && listener.Close() == nil {
			return port
		}
	}
	t.Fatal("no port is free")
	return 0
}

type testAgent struct {
	*Agent
	stop func()

	mu   sync.Mutex
	logs strings.Builder
}

func (a *testAgent) Write(line []byte) (int, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.logs.Write(line)
}

func (a *testAgent) logged(text string) bool { return a.timesLogged(text) > 0 }

func (a *testAgent) timesLogged(text string) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return strings.Count(a.logs.String(), text)
}

func sign(raw settings.RawPanel) settings.RawPanel {
	raw.Name, raw.Chip = cmp.Or(raw.Name, "sign"), cmp.Or(raw.Chip, "is31fl3733")
	raw.Bus, raw.Gamma = cmp.Or(raw.Bus, "sim"), "1"
	return raw
}

// launch starts an agent, called "pi" with one panel "sign" unless raw says otherwise.
func launch(t *testing.T, raw settings.Raw, buses *buses.Host, changes ...func(*settings.Agent)) *testAgent {
	t.Helper()
	raw.ID, raw.StateDir = cmp.Or(raw.ID, "pi"), cmp.Or(raw.StateDir, t.TempDir())
	if raw.Panels == nil {
		raw.Panels = []settings.RawPanel{sign(settings.RawPanel{})}
	}
	s, _, err := raw.Check()
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range changes {
		change(&s)
	}
	a := &testAgent{}
	if a.Agent, err = New(Config{Settings: s, Buses: buses, Version: "1.2.3", Log: zerolog.New(a)}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { a.Run(ctx) })
	a.stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		if t.Failed() {
			t.Log(a.logs.String())
		}
		for _, p := range a.Panels() {
			for _, chip := range p.Emulators() {
				if complaints := chip.Complaints(); len(complaints) > 0 {
					t.Errorf("a chip of %s complains: %q", p.Name(), complaints)
				}
			}
		}
	})
	t.Cleanup(a.stop)
	return a
}

// online launches an agent and waits for it.
func online(t *testing.T, b testBroker, raw settings.Raw) *testAgent {
	t.Helper()
	raw.Broker = b.URL.String()
	a := launch(t, raw, buses.NewHost(nil))
	a.finalProbeWait = patience // its broker answers, however busy the machine is
	eventually(t, "the agent to be online", a.Connected)
	return a
}

// levels returns what the emulators of a panel show, from 0 to 255.
func (a *testAgent) levels(panel int) []byte {
	var levels []byte
	for _, share := range a.Panels()[panel].Snapshot().Light {
		levels = append(levels, byte(math.Round(float64(share)*256*256/255)))
	}
	return levels
}

// testClient is a user of the broker that hears everything.
type testClient struct {
	t    *testing.T
	conn *client.Conn

	mu    sync.Mutex
	heard []client.Message
}

func connect(t *testing.T, u *url.URL) *testClient {
	t.Helper()
	c := &testClient{t: t}
	eventually(t, "a connection", func() bool {
		conn, err := client.Dial(t.Context(), client.Options{
			Broker: settings.Broker{URLs: []*url.URL{u}}, ClientID: rand.Text(),
			Receive: func(m client.Message) {
				c.mu.Lock()
				defer c.mu.Unlock()
				c.heard = append(c.heard, m)
			},
		})
		if err != nil {
			return false
		}
		t.Cleanup(conn.Close)
		c.conn = conn
		return conn.Subscribe(t.Context(), "#") == nil
	})
	return c
}

func (c *testClient) publish(m client.Message) {
	c.t.Helper()
	if err := cmp.Or(c.conn.Publish(m), c.conn.Flush(c.t.Context())); err != nil {
		c.t.Fatal(err)
	}
}

func (c *testClient) send(topic, payload string) {
	c.t.Helper()
	c.publish(client.Message{Topic: topic, Payload: []byte(payload)})
}

func (c *testClient) retain(topic, payload string) {
	c.t.Helper()
	c.publish(client.Message{Topic: topic, Payload: []byte(payload), Retained: true})
	mqtttest.CatchUp(c.t, c.conn.URL)
}

func (c *testClient) all(topic string) (payloads []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.heard {
		if m.Topic == topic {
			payloads = append(payloads, string(m.Payload))
		}
	}
	return payloads
}

// await waits until the last message on a topic holds some text, or is empty given none.
func (c *testClient) await(topic, text string) {
	c.t.Helper()
	defer func() {
		if c.t.Failed() {
			c.t.Logf("heard on %s: %.200q", topic, c.all(topic))
		}
	}()
	eventually(c.t, strconv.Quote(text)+" on "+topic, func() bool {
		all := c.all(topic)
		return len(all) > 0 && strings.Contains(all[len(all)-1], text) && (text != "" || all[len(all)-1] == "")
	})
}

// ask sends a command to a panel and returns its result.
func (c *testClient) ask(base topics.Base, name topics.Command, payload string) (result topics.Result) {
	c.t.Helper()
	topic := base.Status(topics.StatusResult)
	before := len(c.all(topic))
	c.send(base.Command(name), payload)
	eventually(c.t, "a result", func() bool { return len(c.all(topic)) > before })
	if err := json.Unmarshal([]byte(c.all(topic)[before]), &result); err != nil {
		c.t.Fatal(err)
	}
	return result
}

func (c *testClient) ok(base topics.Base, name topics.Command, payload string) {
	c.t.Helper()
	if result := c.ask(base, name, payload); result != (topics.Result{Command: name, ID: result.ID, OK: true}) {
		c.t.Fatalf("%s %s: %+v", name, payload, result)
	}
}

func ramp(n int) []byte {
	frame := make([]byte, n)
	for i := range frame {
		frame[i] = byte(1 + i*7%251)
	}
	return frame
}

func (a *testAgent) awaitLevels(t *testing.T, panel int, want []byte) {
	t.Helper()
	eventually(t, "the picture", func() bool { return bytes.Equal(a.levels(panel), want) })
}

func flat(level byte) []byte { return slices.Repeat([]byte{level}, 192) }

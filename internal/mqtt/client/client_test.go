package client_test

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"net/url"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
)

func TestMain(m *testing.M) {
	// NATS lets some of its own goroutines wind down after it has stopped.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("github.com/nats-io/nats-server/v2/server.(*Server).startGoRoutine.func1"))
}

const (
	// patience makes for a keep-alive of 4 s. Less would not do on a busy machine.
	patience = 3 * time.Second
	// giveUp only bounds a test that is failing.
	giveUp = time.Minute
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func failsWith(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v with %q", err, kind, text)
	}
}

func next[T any](t *testing.T, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(giveUp):
		t.Fatal("nothing came")
	}
	return v
}

func dial(t *testing.T, b settings.Broker) (*client.Conn, <-chan client.Message) {
	t.Helper()
	b.Patience = cmp.Or(b.Patience, patience)
	heard := make(chan client.Message, 16)
	conn, err := client.Dial(t.Context(), client.Options{Broker: b, ClientID: rand.Text(), Receive: func(m client.Message) { heard <- m }})
	must(t, err)
	t.Cleanup(conn.Close)
	return conn, heard
}

func direct(u *url.URL) settings.Broker {
	return settings.Broker{URLs: []*url.URL{u}, Patience: giveUp}
}

// Each transfer takes 15 s: longer than the keep-alive, and longer than the
// watchdog waits for a message of any size that does not move.
func TestASlowTransferIsNoStall(t *testing.T) {
	t.Parallel()
	broker, payload := mqtttest.Broker(t), bytes.Repeat([]byte{7}, 6<<20)
	var cases []string
	for _, scheme := range mqtttest.Schemes {
		cases = append(cases, scheme+"/up", scheme+"/down")
	}
	mqtttest.SideBySide(t, cases, func(t *testing.T, name string) {
		scheme, direction, _ := strings.Cut(name, "/")
		slow, slowHeard := dial(t, mqtttest.Start(t, broker, mqtttest.Faults{Scheme: scheme, Rate: len(payload) / 15}).Broker)
		fast, fastHeard := dial(t, direct(broker))
		from, to, heard := slow, fast, fastHeard
		if direction == "down" {
			from, to, heard = fast, slow, slowHeard
		}
		must(t, to.Subscribe(t.Context(), name))
		must(t, from.Publish(client.Message{Topic: name, Payload: payload}))
		for range 4 { // enough to fill paho's queue
			must(t, from.Publish(client.Message{Topic: name, Payload: []byte("behind")}))
		}
		must(t, from.Flush(t.Context()))
		must(t, to.Subscribe(t.Context(), "behind"))
		if got := next(t, heard).Payload; !bytes.Equal(got, payload) {
			t.Errorf("got %d bytes", len(got))
		}
		for range 4 {
			next(t, heard)
		}
		must(t, slow.Subscribe(t.Context(), "afterwards"))
		if len(heard) > 0 {
			t.Error("a message came twice")
		}
	})
}

func TestTheKeepAliveAllowsForTheLargestMessage(t *testing.T) {
	t.Parallel()
	const size = 2 << 20
	broker := mqtttest.Broker(t)
	for _, f := range []mqtttest.Faults{{WholePackets: true, Rate: size / 8}, {MaxKeepAlive: 60}} {
		relay := mqtttest.Start(t, broker, f)
		relay.Patience = patience
		conn, err := client.Dial(t.Context(), client.Options{Broker: relay.Broker, ClientID: rand.Text(), Largest: size})
		must(t, err)
		t.Cleanup(conn.Close)
		must(t, conn.Publish(client.Message{Topic: "t", Payload: make([]byte, size)}))
		must(t, conn.Flush(t.Context()))
	}
}

func TestADeadLinkIsNoticed(t *testing.T) {
	t.Parallel()
	broker := mqtttest.Broker(t)
	mqtttest.SideBySide(t, mqtttest.Schemes, func(t *testing.T, scheme string) {
		relay := mqtttest.Start(t, broker, mqtttest.Faults{Scheme: scheme})
		idle, _ := dial(t, relay.Broker)
		busy, _ := dial(t, relay.Broker)
		relay.Freeze()
		for busy.Publish(client.Message{Topic: "t", Payload: make([]byte, 1000)}) == nil {
			time.Sleep(50 * time.Millisecond)
		}
		failsWith(t, next(t, busy.Lost()), client.ErrStalled, "a message of 1000 bytes on t")
		failsWith(t, next(t, idle.Lost()), client.ErrStalled, "a ping")

		relay.Patience = patience
		_, err := client.Dial(t.Context(), client.Options{Broker: relay.Broker})
		failsWith(t, err, client.ErrStalled, "the login")
	})
}

func TestABrokersFaultIsNamed(t *testing.T) {
	t.Parallel()
	broker := mqtttest.Broker(t)
	mqtttest.SideBySide(t, mqtttest.Schemes, func(t *testing.T, scheme string) {
		through := func(f mqtttest.Faults) *client.Conn {
			f.Scheme = scheme
			relay := mqtttest.Start(t, broker, f)
			if !f.IgnoreSubscriptions {
				relay.Patience = giveUp
			}
			conn, _ := dial(t, relay.Broker)
			return conn
		}
		failsWith(t, through(mqtttest.Faults{IgnoreSubscriptions: true}).Subscribe(t.Context(), "a/+"), client.ErrStalled, "the subscription to a/+")
		failsWith(t, through(mqtttest.Faults{RefuseSubscriptions: true}).Subscribe(t.Context(), "a/+"), client.ErrRefused, "access rules")

		conn := through(mqtttest.Faults{MaxPacket: 1000})
		var errs []error
		for _, size := range []int{10, 2000, 10} {
			errs = append(errs, conn.Publish(client.Message{Topic: "t", Payload: make([]byte, size)}))
		}
		failsWith(t, cmp.Or(append(errs, conn.Flush(t.Context()))...), client.ErrHungUp, "2000 bytes on t; check its limit on the size")
	})
}

func TestAbortEndsAWaitAndLeavesTheWill(t *testing.T) {
	broker := mqtttest.Broker(t)
	observer, heard := dial(t, direct(broker))
	must(t, observer.Subscribe(t.Context(), "will"))
	relay := mqtttest.Start(t, broker, mqtttest.Faults{IgnoreSubscriptions: true})
	relay.Patience = time.Hour
	conn, err := client.Dial(t.Context(), client.Options{Broker: relay.Broker, ClientID: "a", Will: &client.Message{Topic: "will", Payload: []byte("gone")}})
	must(t, err)
	time.AfterFunc(10*time.Millisecond, conn.Abort)
	if err := conn.Subscribe(t.Context(), "t"); err == nil || string(next(t, heard).Payload) != "gone" {
		t.Errorf("got %v", err)
	}
}

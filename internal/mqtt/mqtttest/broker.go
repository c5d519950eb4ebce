package mqtttest

import (
	"context"
	"crypto/rand"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/settings"
)

// Markers is the prefix of the topics on which [CatchUp] leaves retained messages.
const Markers = "marker/"

// Broker starts a broker that lasts as long as the test, and is ready to answer at once.
func Broker(t *testing.T) *url.URL {
	t.Helper()
	b, err := embedded.Start(0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	CatchUp(t, b.URL) // the first client waits while NATS makes its streams on disk
	return b.URL
}

// CatchUp waits until the broker would replay every retained message that it has
// acknowledged. NATS stores them in order but after the acknowledgement, so this
// retains a marker, and subscribes to it until it is replayed.
func CatchUp(t *testing.T, broker *url.URL) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	mark := rand.Text()
	var replayed atomic.Bool
	conn, err := client.Dial(ctx, client.Options{
		Broker:   settings.Broker{URLs: []*url.URL{broker}, Patience: time.Minute},
		ClientID: mark,
		Receive: func(m client.Message) {
			if m.Retained {
				replayed.Store(true)
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	if err := conn.Publish(client.Message{Topic: Markers + mark, Payload: []byte(mark), Retained: true}); err != nil {
		t.Fatal(err)
	}
	for !replayed.Load() {
		if err := conn.Subscribe(ctx, Markers+mark); err != nil {
			t.Fatal(err)
		}
		if err := ctx.Err(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
}

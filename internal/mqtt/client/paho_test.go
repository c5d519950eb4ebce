package client

import (
	"net"
	"net/url"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// blockedPaho returns a client that is logged in to a broker which then reads
// no more. A pipe has no buffer, so paho's writer blocks on the next packet.
func blockedPaho(t *testing.T) mqtt.Client {
	t.Helper()
	ours, brokers := net.Pipe()
	go func() {
		if _, err := packets.ReadPacket(brokers); err == nil {
			_ = packets.NewControlPacket(packets.Connack).Write(brokers) // the login below reports a failure
		}
	}()

	options := mqtt.NewClientOptions().AddBroker("tcp://127.0.0.1:1")
	options.SetAutoReconnect(false)
	options.SetWriteTimeout(10 * time.Millisecond)
	options.SetCustomOpenConnectionFn(func(*url.URL, mqtt.ClientOptions) (net.Conn, error) {
		return newStream(ours), nil
	})
	paho := mqtt.NewClient(options)
	login := paho.Connect()
	login.Wait()
	if err := login.Error(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		brokers.Close()
		paho.Disconnect(0)
	})
	return paho
}

// isQueueTimeout matches the text of paho's errors. If a new version of paho
// words them differently, a slow upload would fail instead of waiting.
func TestPahosQueueTimeoutIsRecognised(t *testing.T) {
	paho := blockedPaho(t)
	requests := map[string]func() mqtt.Token{
		"Publish":           func() mqtt.Token { return paho.Publish("t", qosAtLeastOnce, false, "") },
		"SubscribeMultiple": func() mqtt.Token { return paho.SubscribeMultiple(map[string]byte{"t": qosAtLeastOnce}, nil) },
		"Unsubscribe":       func() mqtt.Token { return paho.Unsubscribe("t") },
	}
	const enoughToFillTheQueue = 100
	for name, send := range requests {
		token := send()
		for sent := 1; sent < enoughToFillTheQueue && !hasFailed(token); sent++ {
			token = send()
		}
		if err := token.Error(); err == nil || !isQueueTimeout(err) {
			t.Errorf("%s behind a blocked writer gives %v, which isQueueTimeout does not recognise", name, err)
		}
	}
	if isQueueTimeout(mqtt.ErrNotConnected) {
		t.Error("a closed connection is taken for a queue timeout")
	}
}

// Package embedded runs an MQTT broker inside the program, on loopback.
package embedded

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// DefaultPort is MQTT's own.
	DefaultPort = 1883

	host = "127.0.0.1"
	// maxPayload is above the agent's limit, so that the agent is the one to
	// refuse a payload, with a result that says why.
	maxPayload = 16 << 20
)

// Broker is a running broker. It forgets its retained messages when it stops.
type Broker struct {
	URL    *url.URL
	server *server.Server
	dir    string
}

// Start starts a broker on port, or on a free one if that is busy or 0.
func Start(port int) (*Broker, error) {
	dir, err := os.MkdirTemp("", "ledagent-broker-")
	if err != nil {
		return nil, fmt.Errorf("the embedded broker needs a temporary folder: %w", err)
	}
	options := &server.Options{
		// Its MQTT listener needs JetStream and a name.
		ServerName: "ledagent", JetStream: true, StoreDir: dir,
		DontListen: true, NoSigs: true, NoLog: true, MaxPayload: maxPayload,
		MQTT: server.MQTTOpts{Host: host, Port: usable(port), ConsumerMemoryStorage: true},
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	b := &Broker{server: s, dir: dir}
	s.Start()
	if !s.ReadyForConnections(10 * time.Second) {
		return nil, errors.Join(errors.New("the embedded broker did not start"), b.Close())
	}
	b.URL = &url.URL{Scheme: "tcp", Host: net.JoinHostPort(host, strconv.Itoa(options.MQTT.Port))}
	return b, nil
}

func usable(port int) int {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil || listener.Close() != nil || port == 0 {
		return server.RANDOM_PORT
	}
	return port
}

// Close stops the broker.
func (b *Broker) Close() error {
	b.server.Shutdown()
	b.server.WaitForShutdown()
	return os.RemoveAll(b.dir)
}

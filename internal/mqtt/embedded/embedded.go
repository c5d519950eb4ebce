// Package embedded runs an MQTT broker inside the program, on loopback. It is
// the NATS server with only its MQTT listener switched on.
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
	// DefaultPort is the standard port of MQTT.
	DefaultPort = 1883

	host = "127.0.0.1"
	// maxPayload is above the agent's limit, so that the agent is the one to
	// refuse a payload, with a result that says why.
	maxPayload = 16 << 20
	// startTimeout is how long the server may take to start listening.
	startTimeout = 10 * time.Second
)

// Broker is a running broker. It forgets its retained messages when it stops.
type Broker struct {
	URL    *url.URL
	server *server.Server
	// dir is the temporary folder of the server's storage.
	dir string
}

// Start starts a broker on port, or on a free one if that is busy or 0.
func Start(port int) (*Broker, error) {
	dir, err := os.MkdirTemp("", "ledagent-broker-")
	if err != nil {
		return nil, fmt.Errorf("the embedded broker needs a temporary folder: %w", err)
	}
	options := &server.Options{
		MQTT:       server.MQTTOpts{Host: host, Port: listenPort(port), ConsumerMemoryStorage: true},
		MaxPayload: maxPayload,

		// NATS's MQTT listener needs a server name and JetStream.
		ServerName: "ledagent",
		JetStream:  true,
		StoreDir:   dir,

		DontListen: true, // no port for NATS's own protocol
		NoSigs:     true, // the program handles signals
		NoLog:      true,
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	b := &Broker{server: s, dir: dir}
	s.Start()
	if !s.ReadyForConnections(startTimeout) {
		return nil, errors.Join(errors.New("the embedded broker did not start"), b.Close())
	}
	// The server has written the port that it bound back into the options.
	b.URL = &url.URL{Scheme: "tcp", Host: net.JoinHostPort(host, strconv.Itoa(options.MQTT.Port))}
	return b, nil
}

// listenPort returns wanted if that port is free, and otherwise the value that makes NATS pick one.
func listenPort(wanted int) int {
	if wanted == 0 {
		return server.RANDOM_PORT
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(wanted)))
	if err != nil {
		return server.RANDOM_PORT
	}
	if err := listener.Close(); err != nil {
		return server.RANDOM_PORT
	}
	return wanted
}

// Close stops the broker and deletes its storage.
func (b *Broker) Close() error {
	b.server.Shutdown()
	b.server.WaitForShutdown()
	return os.RemoveAll(b.dir)
}

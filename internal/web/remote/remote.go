// Package remote is the MQTT client behind the demo's web page. It is separate
// from the agent's own connection, so that the page's commands take the same way
// through the broker as a user's.
//
// remote.go keeps the connection and publishes commands, answers.go collects the
// panels' results for the page, and thermometers.go simulates the sensors that
// report the air temperature around each panel.
package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

const (
	reconnectDelay = time.Second
	// clientIDRandomLength is how many random characters end the MQTT client id, so
	// that two demos on one broker do not disconnect each other.
	clientIDRandomLength = 8
)

// Client sends commands to the panels of one agent. It is safe for concurrent use.
type Client struct {
	agent        settings.Agent
	answers      answerLog
	thermometers *thermometers

	// connMu guards conn, and is held while publishing, because a client.Conn
	// allows one publisher at a time. The message handler must never take it: the
	// broker's acknowledgement cannot arrive while the handler is blocked.
	connMu sync.Mutex
	// conn is nil while there is no connection.
	conn *client.Conn
}

// New returns a client for the agent that has these settings. It can publish
// only while [Client.Run] is running.
func New(agent settings.Agent) *Client {
	return &Client{agent: agent, thermometers: newThermometers()}
}

// Run keeps the client connected until ctx ends.
func (c *Client) Run(ctx context.Context) {
	for {
		// The error is dropped because the agent uses the same broker, and logs the same problem.
		_ = c.runConnection(ctx)
		select {
		case <-ctx.Done():
			return
		case <-time.After(reconnectDelay):
		}
	}
}

// runConnection connects, and then publishes the air temperatures whenever they
// are due, until the connection fails or ctx ends.
func (c *Client) runConnection(ctx context.Context) error {
	conn, err := client.Dial(ctx, client.Options{
		Broker:   c.agent.Broker,
		ClientID: "ledagent-page-" + rand.Text()[:clientIDRandomLength],
		Receive:  c.handleMessage,
	})
	if err != nil {
		return err
	}
	defer conn.Close()

	results := topics.Panel(c.agent.TopicPrefix, c.agent.ID, "+").Status(topics.StatusResult)
	availability := topics.Agent(c.agent.TopicPrefix, c.agent.ID).Status(topics.StatusAvailability)
	if err := conn.Subscribe(ctx, results, availability); err != nil {
		return err
	}
	c.setConn(conn)
	defer c.setConn(nil)

	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-conn.Lost():
			return err
		case <-c.thermometers.publishRequests:
		case <-time.After(airRepublishInterval):
		}
		if err := c.publishAirTemperatures(); err != nil {
			return err
		}
	}
}

func (c *Client) setConn(conn *client.Conn) {
	c.connMu.Lock()
	defer c.connMu.Unlock()
	c.conn = conn
}

// Publish sends a message, and waits until the broker has acknowledged it.
func (c *Client) Publish(topic string, payload []byte) error {
	c.connMu.Lock()
	defer c.connMu.Unlock()
	if c.conn == nil {
		return errors.New("the demo is not connected to the broker")
	}
	if err := c.conn.Publish(client.Message{Topic: topic, Payload: payload}); err != nil {
		return err
	}
	return c.conn.Flush(context.Background())
}

// handleMessage runs on the MQTT library's goroutine, and so must not block.
func (c *Client) handleMessage(m client.Message) {
	address, _ := topics.Parse(c.agent.TopicPrefix, m.Topic)
	switch address.Status {
	case topics.StatusAvailability:
		// The temperatures are not retained, so that the demo leaves nothing behind
		// on a user's broker. An agent that has just come online needs them again.
		c.thermometers.requestPublish()
	case topics.StatusResult:
		c.answers.add(address.Panel, m.Payload)
	}
}

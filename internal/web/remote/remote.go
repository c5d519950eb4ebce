// Package remote is the demo's remote control: an ordinary client of the broker
// that sends the page's commands, hears the answers, and plays the thermometers.
package remote

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

const (
	// hotAir is a degree below the default MAX_TEMP_C, so that nearly any picture is dimmed.
	roomAir, hotAir = "25", "109"
	// airInterval is well within the hour after which a reading is stale.
	airInterval = 10 * time.Minute
	retryDelay  = time.Second
	maxAnswers  = 32
)

// Answer is a panel's result, to anyone's command.
type Answer struct {
	Panel  string        `json:"panel"`
	Result topics.Result `json:"result"`
}

// Client is a remote control for one agent.
type Client struct {
	agent settings.Agent
	// airDue asks for the air temperatures to be published.
	airDue chan struct{}

	// sending guards conn. It is not mu, because receive must never wait for the broker.
	sending sync.Mutex
	conn    *client.Conn

	mu      sync.Mutex
	hot     map[string]bool
	answers []Answer
	heard   int
}

// New returns a client for the agent with these settings. It works while [Client.Run] does.
func New(agent settings.Agent) *Client {
	return &Client{agent: agent, airDue: make(chan struct{}, 1), hot: map[string]bool{}}
}

// Run stays connected until ctx ends.
func (c *Client) Run(ctx context.Context) {
	for {
		c.session(ctx)
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryDelay):
		}
	}
}

// session reports no errors: the agent has the same broker, and logs them.
func (c *Client) session(ctx context.Context) {
	conn, err := client.Dial(ctx, client.Options{
		Broker: c.agent.Broker, ClientID: "ledagent-page-" + rand.Text()[:8], Receive: c.receive,
	})
	if err != nil {
		return
	}
	defer conn.Close()
	err = conn.Subscribe(ctx,
		topics.Panel(c.agent.TopicPrefix, c.agent.ID, "+").Status(topics.StatusResult),
		topics.Agent(c.agent.TopicPrefix, c.agent.ID).Status(topics.StatusAvailability))
	if err != nil {
		return
	}
	c.use(conn)
	defer c.use(nil)
	for {
		select {
		case <-ctx.Done():
			return
		case <-conn.Lost(): //nolint:errcheck // whatever the cause, Run dials again
			return
		case <-c.airDue:
		case <-time.After(airInterval):
		}
		if c.publishAir() != nil {
			return
		}
	}
}

func (c *Client) use(conn *client.Conn) {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.conn = conn
}

// Publish sends a message, and waits until the broker has it.
func (c *Client) Publish(topic string, payload []byte) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	if c.conn == nil {
		return errors.New("the demo is not connected to the broker")
	}
	if err := c.conn.Publish(client.Message{Topic: topic, Payload: payload}); err != nil {
		return err
	}
	return c.conn.Flush(context.Background())
}

func (c *Client) receive(m client.Message) {
	from, _ := topics.Parse(c.agent.TopicPrefix, m.Topic)
	if from.Status == topics.StatusAvailability {
		// Readings are not retained, so as to leave nothing on the user's broker.
		// An agent that comes online needs them again.
		c.askForAir()
		return
	}
	answer := Answer{Panel: from.Panel}
	if json.Unmarshal(m.Payload, &answer.Result) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.answers = append(c.answers[max(0, len(c.answers)+1-maxAnswers):], answer)
	c.heard++
}

// Answers returns the latest answers but for the first skip that were heard, and
// the skip for the next call.
func (c *Client) Answers(skip int) (answers []Answer, next int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.answers[max(0, len(c.answers)-(c.heard-skip)):]), c.heard
}

// SetHot heats or cools the air around a panel that has an ambient topic.
func (c *Client) SetHot(panel string, hot bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hot[panel] = hot
	c.askForAir()
}

func (c *Client) askForAir() {
	select {
	case c.airDue <- struct{}{}:
	default:
	}
}

func (c *Client) publishAir() error {
	for _, p := range c.agent.Panels {
		if p.Ambient.Topic == "" {
			continue
		}
		if err := c.Publish(p.Ambient.Topic, []byte(c.air(p.Name))); err != nil {
			return err
		}
	}
	return nil
}

func (c *Client) air(panel string) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.hot[panel] {
		return hotAir
	}
	return roomAir
}

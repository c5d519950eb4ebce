package setup

import (
	"context"
	"crypto/rand"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

const (
	// patience is how long a broker may be silent. It is shorter than the
	// agent's, because a person is waiting.
	patience = 8 * time.Second
	// echoWait is how long a message may take to come back from the broker.
	echoWait = 2 * time.Second
	// replayWait is how long a retained message may take to follow its subscription.
	replayWait = 500 * time.Millisecond
)

// connectionError is a failure to connect or to subscribe, which other answers may mend.
type connectionError struct{ error }

func (e connectionError) Unwrap() error { return e.error }

// probe is a trial connection that is subscribed to one topic. Each question to
// the broker gets its own, since some brokers hang up on a forbidden request.
type probe struct {
	*client.Conn
	// first gets the first message that comes.
	first chan client.Message
}

func openProbe(ctx context.Context, broker settings.Broker, topic string) (*probe, error) {
	p := &probe{first: make(chan client.Message, 1)}
	receive := func(m client.Message) {
		select {
		case p.first <- m:
		default:
		}
	}
	broker.Patience = patience
	// The client id is random, so that it cannot throw a running agent off the
	// broker. It stays within the 23 characters that every broker must take.
	clientID := "ledagent" + rand.Text()[:12]
	conn, err := client.Dial(ctx, client.Options{Broker: broker, ClientID: clientID, Receive: receive})
	if err != nil {
		return nil, connectionError{err}
	}
	if err := conn.Subscribe(ctx, topic); err != nil {
		conn.Close()
		return nil, connectionError{err}
	}
	p.Conn = conn
	return p, nil
}

// await returns the first message, and whether it came in time.
func (p *probe) await(ctx context.Context, timeout time.Duration) (client.Message, bool) {
	select {
	case m := <-p.first:
		return m, true
	case <-time.After(timeout):
	case <-ctx.Done():
	}
	return client.Message{}, false
}

// commandTopic returns a topic on which an agent with this id takes commands.
func commandTopic(s settings.Agent, id string) string {
	return topics.Panel(s.TopicPrefix, id, s.Panels[0].Name).Command(topics.Identify)
}

// tryLogin logs in, and subscribes to a command of the agent.
func tryLogin(ctx context.Context, s settings.Agent, id string) error {
	p, err := openProbe(ctx, s.Broker, commandTopic(s, id))
	if err != nil {
		return err
	}
	p.Close()
	return nil
}

// mayUseID reports whether the user may write and read below an agent's id. It
// publishes an empty command that is not retained, which agents ignore, and
// waits for that to come back.
func mayUseID(ctx context.Context, s settings.Agent, id string) bool {
	topic := commandTopic(s, id)
	p, err := openProbe(ctx, s.Broker, topic)
	if err != nil {
		return false
	}
	defer p.Close()
	if err := p.Publish(client.Message{Topic: topic}); err != nil {
		return false
	}
	_, cameBack := p.await(ctx, echoWait)
	return cameBack
}

// isOnline reports whether the broker shows an agent with this id as online.
func isOnline(ctx context.Context, s settings.Agent, id string) bool {
	p, err := openProbe(ctx, s.Broker, topics.Agent(s.TopicPrefix, id).Status(topics.StatusAvailability))
	if err != nil {
		return false
	}
	defer p.Close()
	m, _ := p.await(ctx, replayWait)
	return string(m.Payload) == topics.Online
}

package agent

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/intake"
	"ledagent/topics"
)

const (
	// replaySilence ends a replay. MQTT does not mark its end, and some brokers
	// send retained messages after their later acknowledgements.
	replaySilence = 200 * time.Millisecond
	// A topic is checked once it has been quiet for checkDelay, and for byteTime
	// more for each byte that would come again. A slow link is then not taken up
	// while it is in use.
	checkDelay = 300 * time.Millisecond
	byteTime   = time.Second / 20_000
	// busyDelay is the least time between two looks at a topic that has a stream.
	busyDelay = 2 * time.Second
	// heavyFilter is more bytes than are worth fetching again for another topic's sake.
	heavyFilter = 32 << 10
)

// onceOnly are the commands that are better left unchecked than risked twice.
var onceOnly = []topics.Command{topics.Notify, topics.Pages, topics.Scan, topics.Identify}

// retainedCheck finds out whether live commands were retained, which MQTT 3.1.1
// says only by replaying them to a client that subscribes again. A panel needs to
// know, to tell an old retained command from the same one retained anew.
type retainedCheck struct {
	router *router
	// due is signalled when a topic has its first live command since it was checked.
	due  chan struct{}
	pace *rate.Limiter
	// hurry asks for a last check, and is answered by closing what it carries.
	hurry chan chan struct{}

	mu      sync.Mutex
	topics  map[string]*commandTopic
	replays int
}

// commandTopic is one that has a retained message, or has had a live one since it was checked.
type commandTopic struct {
	to topics.Address
	// replaySize and liveSize are those of its last payloads.
	replaySize, liveSize int
	// lives counts the live messages since the check, of which the last came at liveAt.
	lives  int
	liveAt time.Time
}

func (t *commandTopic) size() int { return max(t.replaySize, t.liveSize) }

func newRetainedCheck(r *router) *retainedCheck {
	return &retainedCheck{
		router: r, due: make(chan struct{}, 1), hurry: make(chan chan struct{}),
		pace: rate.NewLimiter(1, 20), topics: map[string]*commandTopic{},
	}
}

// note is told of each command before the panels are.
func (c *retainedCheck) note(m client.Message, to topics.Address) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.topics[m.Topic]
	if t == nil {
		t = &commandTopic{to: to}
		c.topics[m.Topic] = t
	}
	if m.Retained {
		t.replaySize, c.replays = len(m.Payload), c.replays+1
		return
	}
	if t.liveSize, t.liveAt, t.lives = len(m.Payload), time.Now(), t.lives+1; t.lives == 1 {
		signal(c.due)
	}
}

func (c *retainedCheck) countReplays() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.replays
}

// await returns once the broker has replayed what was subscribed to. The round
// trip shows that nothing is still on its way, however slow the link.
func (c *retainedCheck) await(ctx context.Context, conn *client.Conn) error {
	for before := -1; before != c.countReplays(); {
		before = c.countReplays()
		if err := sleep(ctx, replaySilence); err != nil {
			return err
		}
		if err := conn.Unsubscribe(ctx, c.router.prefix+"/none"); err != nil { // it needs no rights
			return err
		}
	}
	return nil
}

// run checks the topics of one connection, until ctx ends.
func (c *retainedCheck) run(ctx context.Context, conn *client.Conn) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case done := <-c.hurry:
			c.check(ctx, conn, true)
			close(done)
		case <-c.due:
		case <-timer.C:
		}
		if wait := c.check(ctx, conn, false); wait > 0 {
			timer.Reset(wait)
		}
	}
}

// finish checks what is left, if there is a connection and time.
func (c *retainedCheck) finish(limit time.Duration) {
	done, timeout := make(chan struct{}), time.After(limit)
	select {
	case c.hurry <- done:
	case <-timeout:
		return
	}
	select {
	case <-done:
	case <-timeout:
	}
}

// check asks the broker about the topics that are due, and returns the wait for the next, if any.
func (c *retainedCheck) check(ctx context.Context, conn *client.Conn, all bool) (wait time.Duration) {
	asked, filters, exact, wait := c.plan(all)
	if len(asked) == 0 || !all && c.pace.Wait(ctx) != nil {
		return wait
	}
	err := cmp.Or(conn.Subscribe(ctx, append(filters, exact...)...), c.await(ctx, conn))
	if len(exact) > 0 {
		err = cmp.Or(conn.Unsubscribe(ctx, exact...), err)
	}

	// The lock keeps the word that a topic was checked from passing a live message.
	c.mu.Lock()
	defer c.mu.Unlock()
	for topic, lives := range asked {
		t := c.topics[topic]
		if t.lives != lives {
			wait = checkDelay
			continue
		}
		if err == nil {
			c.router.deliver(t.to, intake.Message{Checked: true})
		}
		if t.lives, t.liveSize = 0, 0; t.replaySize == 0 {
			delete(c.topics, topic)
		}
	}
	return wait
}

// plan picks the topics that are due, with their counts of live messages. It
// uses the filters that the agent has anyway, because some brokers send a message
// twice while two filters match it. Only in place of a heavy one does it take the exact topic.
func (c *retainedCheck) plan(all bool) (asked map[string]int, filters, exact []string, wait time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	weights := map[string]int{}
	for _, t := range c.topics {
		weights[c.filter(t.to)] += t.size()
	}
	asked = map[string]int{}
	for topic, t := range c.topics {
		left := time.Until(t.liveAt.Add(checkDelay + time.Duration(t.size())*byteTime))
		filter := c.filter(t.to)
		switch heavy := weights[filter]-t.size() > heavyFilter; {
		case t.lives == 0:
			continue
		case left > 0 && !all:
			if t.lives > 10 {
				left = max(left, busyDelay)
			}
			wait = min(left, cmp.Or(wait, left))
			continue
		case heavy && slices.Contains(onceOnly, t.to.Command):
			t.lives, t.liveSize = 0, 0
			continue
		case heavy:
			exact = append(exact, topic)
		default:
			filters = append(filters, filter)
		}
		asked[topic], t.replaySize = t.lives, 0
	}
	return asked, filters, exact, wait
}

func (c *retainedCheck) filter(to topics.Address) string {
	filters := commandFilters(c.router.commandBase(to.Group))
	switch {
	case to.Command == topics.Light:
		return filters[0]
	case to.Page != "":
		return filters[2]
	}
	return filters[1]
}

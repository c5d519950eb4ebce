// Package mqtttest puts a slow network, or a broker's faults, between a client
// and a real broker, on loopback.
package mqtttest

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// Faults says how a relay misbehaves. The zero value is a good broker.
type Faults struct {
	// Scheme is tcp by default, or else ssl, ws or wss.
	Scheme string
	// Rate limits each direction, in bytes a second.
	Rate       int
	LoginDelay time.Duration
	// Password is the only one that is taken, if it is set.
	Password string
	// Pings are still answered while subscriptions are ignored or refused.
	IgnoreSubscriptions, RefuseSubscriptions bool
	// MaxPacket makes it hang up on a larger one.
	MaxPacket int
	// MaxKeepAlive makes it refuse a login with a longer one, in seconds.
	MaxKeepAlive uint16
	// WholePackets makes it take only those as a sign of life.
	WholePackets bool
	// RetainedDelay holds back each retained message, by its topic.
	RetainedDelay func(topic string) time.Duration
	// Overtake is a live message that comes just before each retained one, on its topic.
	Overtake []byte
}

// client is one connection through a relay.
type relayedClient struct {
	Faults
	conn, upstream net.Conn
	relay          *Relay
	writing        sync.Mutex
	// silence counts the ticks since the last sign of life.
	silence atomic.Int64
}

func (c *relayedClient) hangUp() {
	c.conn.Close()
	c.upstream.Close()
}

func (c *relayedClient) reply(p packets.ControlPacket) {
	c.writing.Lock()
	defer c.writing.Unlock()
	if p.Write(c.conn) != nil {
		c.hangUp()
	}
}

func (c *relayedClient) serve() {
	defer c.hangUp()
	done := make(chan struct{})
	defer close(done)
	go c.passDown()
	for {
		p, err := packets.ReadPacketWithLimit(c, uint32(c.MaxPacket))
		if err != nil {
			return
		}
		admitted := c.admit(p)
		if login, ok := p.(*packets.ConnectPacket); ok {
			// The broker gets only whole packets, so the keep-alive is the relay's to enforce.
			go c.enforceKeepAlive(time.Duration(login.Keepalive)*time.Second, done)
			login.Keepalive = 0
		}
		c.silence.Store(0)
		if admitted && p.Write(c.upstream) != nil {
			return
		}
	}
}

// admit reports whether a packet goes on to the broker.
func (c *relayedClient) admit(p packets.ControlPacket) bool {
	switch p := p.(type) {
	case *packets.ConnectPacket:
		time.Sleep(c.LoginDelay)
		refusal := packets.NewControlPacket(packets.Connack).(*packets.ConnackPacket)
		switch {
		case c.Password != "" && string(p.Password) != c.Password:
			refusal.ReturnCode = packets.ErrRefusedBadUsernameOrPassword
		case c.MaxKeepAlive > 0 && p.Keepalive > c.MaxKeepAlive:
			refusal.ReturnCode = packets.ErrRefusedIDRejected
		default:
			return true
		}
		c.reply(refusal)
		return false
	case *packets.SubscribePacket:
		if c.RefuseSubscriptions {
			refusal := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
			refusal.MessageID, refusal.ReturnCodes = p.MessageID, bytes.Repeat([]byte{0x80}, len(p.Topics))
			c.reply(refusal)
		}
		return !c.RefuseSubscriptions && !c.IgnoreSubscriptions
	}
	return true
}

func (c *relayedClient) passDown() {
	defer c.hangUp()
	// NATS hangs up on a reader that keeps it waiting.
	queue := make(chan packets.ControlPacket, 1024)
	go func() {
		defer close(queue)
		for p, err := packets.ReadPacket(c.upstream); err == nil; p, err = packets.ReadPacket(c.upstream) {
			queue <- p
		}
	}()
	for p := range queue {
		switch m, ok := p.(*packets.PublishPacket); {
		case ok && m.Dup: // NATS repeats what is not acknowledged within 30 s
		case ok && m.Retain && c.RetainedDelay != nil:
			time.AfterFunc(c.RetainedDelay(m.TopicName), func() { c.reply(m) })
		case ok && m.Retain && c.Overtake != nil:
			c.reply(&packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish}, TopicName: m.TopicName, Payload: c.Overtake})
			c.reply(m)
		default:
			c.reply(p)
		}
	}
}

// Read takes any bytes as a sign of life, unless only whole packets count.
func (c *relayedClient) Read(p []byte) (int, error) {
	if !c.WholePackets {
		c.silence.Store(0)
	}
	return c.conn.Read(p)
}

// enforceKeepAlive hangs up after a silence. It counts ticks, so that a busy
// machine that holds up the whole test does not look like a silent client.
func (c *relayedClient) enforceKeepAlive(keepAlive time.Duration, done <-chan struct{}) {
	const step = 100 * time.Millisecond
	for ticks := time.Tick(step); ; {
		select {
		case <-done:
			return
		case <-ticks:
		}
		if time.Duration(c.silence.Add(1))*step > keepAlive*3/2 && !c.relay.frozen.Load() {
			c.hangUp()
		}
	}
}

// SideBySide runs a subtest for each case, all at once. They wait more than
// they compute, and t.Parallel would run only one for each processor.
func SideBySide(t *testing.T, cases []string, test func(t *testing.T, name string)) {
	var all sync.WaitGroup
	for _, name := range cases {
		all.Go(func() { t.Run(name, func(t *testing.T) { test(t, name) }) })
	}
	all.Wait()
}

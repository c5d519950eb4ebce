// Package linktest puts a slow network, or a broker's faults, between a client
// and a real broker, on loopback.
package linktest

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"ledagent/internal/broker"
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
	// MaxPacket and Lifetime make it hang up on a larger packet, and after that long.
	MaxPacket int
	Lifetime  time.Duration
	// MaxKeepAlive makes it refuse a login with a longer one, in seconds.
	MaxKeepAlive uint16
	// WholePackets makes it take only those as a sign of life.
	WholePackets bool
	// RetainedDelay holds back each retained message, by its topic.
	RetainedDelay func(topic string) time.Duration
}

// Broker starts a broker that lasts as long as the test.
func Broker(t *testing.T) *url.URL {
	t.Helper()
	b, err := broker.Start(0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	return b.URL
}

// client is one connection through a relay.
type client struct {
	Faults
	conn, upstream net.Conn
	frozen         *atomic.Bool
	writing        sync.Mutex
}

func (c *client) hangUp() {
	c.conn.Close()
	c.upstream.Close()
}

func (c *client) reply(p packets.ControlPacket) {
	c.writing.Lock()
	defer c.writing.Unlock()
	if p.Write(c.conn) != nil {
		c.hangUp()
	}
}

func (c *client) serve() {
	defer c.hangUp()
	if c.Lifetime > 0 {
		defer time.AfterFunc(c.Lifetime, c.hangUp).Stop()
	}
	go c.passDown()
	from := &impatientReader{client: c}
	for {
		p, err := packets.ReadPacketWithLimit(from, uint32(c.MaxPacket))
		if err != nil {
			return
		}
		admitted := c.admit(p)
		if login, ok := p.(*packets.ConnectPacket); ok {
			// The broker gets only whole packets, so the keep-alive is the relay's to enforce.
			from.limit, login.Keepalive = time.Duration(login.Keepalive)*time.Second*3/2, 0
		}
		from.heard = time.Now()
		if admitted && p.Write(c.upstream) != nil {
			return
		}
	}
}

// admit reports whether a packet goes on to the broker.
func (c *client) admit(p packets.ControlPacket) bool {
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

func (c *client) passDown() {
	defer c.hangUp()
	for {
		p, err := packets.ReadPacket(c.upstream)
		if err != nil {
			return
		}
		if m, ok := p.(*packets.PublishPacket); ok && m.Retain && c.RetainedDelay != nil {
			time.AfterFunc(c.RetainedDelay(m.TopicName), func() { c.reply(m) })
		} else {
			c.reply(p)
		}
	}
}

// impatientReader hangs up when there is no sign of life within its limit, if it has one.
type impatientReader struct {
	*client
	limit time.Duration
	heard time.Time
}

func (r *impatientReader) Read(p []byte) (int, error) {
	if !r.WholePackets {
		r.heard = time.Now()
	}
	if r.limit > 0 {
		defer time.AfterFunc(time.Until(r.heard.Add(r.limit)), func() {
			if !r.frozen.Load() {
				r.hangUp()
			}
		}).Stop()
	}
	return r.conn.Read(p)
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

package mqtttest

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	// subscribeFailure is the return code in a SUBACK for a refused filter.
	subscribeFailure = 0x80
	// brokerBacklog is how many of the broker's packets may wait for a slow client.
	brokerBacklog = 1024
	// keepAliveTick is the unit in which a client's silence is counted.
	keepAliveTick = 100 * time.Millisecond
)

// Faults says how a relay misbehaves. The zero value is a good broker.
type Faults struct {
	// Scheme is the relay's transport, one of [Schemes]. The default is tcp.
	Scheme string
	// Rate limits each direction, in bytes a second.
	Rate int
	// LoginDelay holds back each login.
	LoginDelay time.Duration
	// Password, if set, is the only password that the relay accepts.
	Password string
	// IgnoreSubscriptions leaves subscriptions unanswered, and RefuseSubscriptions
	// refuses them. Pings are still answered.
	IgnoreSubscriptions, RefuseSubscriptions bool
	// MaxPacket makes the relay hang up on a packet of more bytes than this.
	MaxPacket int
	// MaxKeepAlive makes the relay refuse a login with a keep-alive of more seconds than this.
	MaxKeepAlive uint16
	// WholePackets makes only a complete packet count as a sign of life, and not each byte.
	WholePackets bool
	// RetainedDelay says how long to hold back the retained message of a topic.
	RetainedDelay func(topic string) time.Duration
	// Overtake is the payload of a live message that is sent just before each
	// retained one, on the same topic.
	Overtake []byte
	// RetainFlag, if set, gives the retain flag of a message to the client, from the broker's own.
	RetainFlag func(flagged bool) bool
}

// session is one client's connection through a relay.
type session struct {
	Faults
	client, broker net.Conn
	relay          *Relay
	// writeMu keeps packets to the client whole.
	writeMu sync.Mutex
	// silentTicks counts the keepAliveTicks since the client's last sign of life.
	silentTicks atomic.Int64
}

func (s *session) hangUp() {
	s.client.Close()
	s.broker.Close()
}

func (s *session) sendToClient(p packets.ControlPacket) {
	s.writeMu.Lock()
	defer s.writeMu.Unlock()
	if err := p.Write(s.client); err != nil {
		s.hangUp()
	}
}

// Read reads from the client. Any bytes are a sign of life, unless WholePackets is set.
func (s *session) Read(p []byte) (int, error) {
	if !s.WholePackets {
		s.silentTicks.Store(0)
	}
	return s.client.Read(p)
}

// relayToBroker forwards the client's packets until either side hangs up.
func (s *session) relayToBroker() {
	defer s.hangUp()
	done := make(chan struct{})
	defer close(done)
	for {
		packet, err := packets.ReadPacketWithLimit(s, uint32(s.MaxPacket))
		if err != nil {
			return
		}
		refusal := s.refusal(packet)
		if login, ok := packet.(*packets.ConnectPacket); ok {
			time.Sleep(s.LoginDelay)
			// The broker sees only whole packets, so the relay takes over the keep-alive.
			go s.enforceKeepAlive(time.Duration(login.Keepalive)*time.Second, done)
			login.Keepalive = 0
		}
		s.silentTicks.Store(0)

		if refusal != nil {
			s.sendToClient(refusal)
			continue
		}
		if _, ok := packet.(*packets.SubscribePacket); ok && s.IgnoreSubscriptions {
			continue
		}
		if err := packet.Write(s.broker); err != nil {
			return
		}
	}
}

// refusal returns the answer with which the relay refuses a packet, or nil if it does not.
func (s *session) refusal(packet packets.ControlPacket) packets.ControlPacket {
	switch p := packet.(type) {
	case *packets.ConnectPacket:
		if s.Password != "" && string(p.Password) != s.Password {
			return loginRefusal(packets.ErrRefusedBadUsernameOrPassword)
		}
		if s.MaxKeepAlive > 0 && p.Keepalive > s.MaxKeepAlive {
			return loginRefusal(packets.ErrRefusedIDRejected) // as Mosquitto does
		}
	case *packets.SubscribePacket:
		if s.RefuseSubscriptions {
			answer := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
			answer.MessageID = p.MessageID
			answer.ReturnCodes = bytes.Repeat([]byte{subscribeFailure}, len(p.Topics))
			return answer
		}
	}
	return nil
}

func loginRefusal(code byte) packets.ControlPacket {
	answer := packets.NewControlPacket(packets.Connack).(*packets.ConnackPacket)
	answer.ReturnCode = code
	return answer
}

// relayToClient forwards the broker's packets until the broker's connection ends.
func (s *session) relayToClient() {
	defer s.hangUp()
	// NATS hangs up on a client that reads slowly, so read ahead of ours.
	backlog := make(chan packets.ControlPacket, brokerBacklog)
	go func() {
		defer close(backlog)
		for {
			packet, err := packets.ReadPacket(s.broker)
			if err != nil {
				return
			}
			backlog <- packet
		}
	}()
	for packet := range backlog {
		if message, ok := packet.(*packets.PublishPacket); ok {
			s.relayMessage(message)
		} else {
			s.sendToClient(packet)
		}
	}
}

func (s *session) relayMessage(m *packets.PublishPacket) {
	if s.RetainFlag != nil {
		m.Retain = s.RetainFlag(m.Retain)
	}
	switch {
	case m.Dup:
		// NATS sends a message again if it is not acknowledged within 30 s. Drop the copy.
	case m.Retain && s.RetainedDelay != nil:
		time.AfterFunc(s.RetainedDelay(m.TopicName), func() { s.sendToClient(m) })
	case m.Retain && s.Overtake != nil:
		live := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
		live.TopicName = m.TopicName
		live.Payload = s.Overtake
		s.sendToClient(live)
		s.sendToClient(m)
	default:
		s.sendToClient(m)
	}
}

// enforceKeepAlive hangs up after one and a half keep-alive periods of silence,
// as MQTT prescribes. It counts ticks and not elapsed time, so that a busy
// machine that holds up the whole test does not look like a silent client.
func (s *session) enforceKeepAlive(keepAlive time.Duration, done <-chan struct{}) {
	ticker := time.NewTicker(keepAliveTick)
	defer ticker.Stop()
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
		}
		ticks := s.silentTicks.Add(1)
		silence := time.Duration(ticks) * keepAliveTick
		if silence > keepAlive*3/2 && !s.relay.frozen.Load() {
			s.hangUp()
		}
	}
}

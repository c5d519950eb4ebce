package client

import (
	"errors"
	"fmt"
	"io"
	"syscall"

	"ledagent/internal/mqtt/resolve"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"github.com/gorilla/websocket"
)

// Why a request or a connection failed.
var (
	// ErrRefused reports a subscription that the broker does not allow.
	ErrRefused = errors.New("the broker refused the subscription")
	// ErrStalled reports a connection that was ended because it made no progress.
	ErrStalled = errors.New("the broker does not answer")
	// ErrHungUp reports a connection that the other end closed. MQTT 3.1.1 gives no reason.
	ErrHungUp = errors.New("the broker hung up")
	// ErrOversized reports that the connection was dropped to keep a message out of memory.
	ErrOversized = errors.New("the broker sent a message of over 64 MiB; if it is retained, delete it")

	// errClosed is why a connection ended after Close or Abort.
	errClosed = errors.New("the connection is closed")
)

// dialHints says, for each cause of a failed Dial, what happened and what to
// check. A cause is left out if its errors already say so.
var dialHints = map[Cause]string{
	CauseLogin:             "the broker refused the user name or password; check LEDAGENT_USERNAME and LEDAGENT_PASSWORD",
	CauseCertificate:       "the broker's certificate is not trusted; check LEDAGENT_CA_FILE, the host name and this board's clock",
	CauseClientCertificate: "the broker refused the TLS connection; check LEDAGENT_CERT_FILE and LEDAGENT_KEY_FILE",
	CauseNotTLS:            "that port does not speak TLS",
	CauseNotListening:      "nothing listens there; check LEDAGENT_BROKER, and that the broker runs",
	CauseUnknownHost:       "no host has that name; check LEDAGENT_BROKER",
	CauseNoNetwork:         "there is no network that leads there; check this board's Wi-Fi or cable, and LEDAGENT_BROKER",
	CauseNoNameServer:      "the name servers do not answer; check /etc/resolv.conf and the network",
	CauseUnreachable:       "that host does not answer; check LEDAGENT_BROKER, the network and any firewall",
	CauseHungUp:            "the broker hung up; it may want TLS, a client certificate or WebSockets on that port",
}

// explainDialError puts the likely cause, and what to check, before an error from connecting.
func explainDialError(err error) error {
	hint := dialHints[CauseOf(err)]
	hasOwnAdvice := errors.Is(err, resolve.ErrNoAnswer) || errors.Is(err, ErrHungUp)
	if hint == "" || hasOwnAdvice {
		return err
	}
	return fmt.Errorf("%s (%w)", hint, err)
}

// isHangUp reports whether err means that the other end closed the connection.
func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) ||
		errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) ||
		errors.Is(err, syscall.EPIPE) ||
		hasType[*websocket.CloseError](err)
}

// explainLoss adds a likely cause to the error with which paho lost the
// connection. An MQTT 3.1.1 broker refuses a packet that is too large or not
// allowed by hanging up, so the request that it left unanswered is named.
func (c *Conn) explainLoss(err error) error {
	if errors.Is(err, packets.ErrPacketTooLarge) {
		return ErrOversized
	}
	if !isHangUp(err) {
		return err
	}
	c.pending.prune()
	if message, ok := c.pending.oversized(); ok {
		return fmt.Errorf("%w on %s; check its limit on the size of a packet (Mosquitto's max_packet_size), and its access rules", ErrHungUp, message)
	}
	if oldest := c.pending.oldest(); oldest.token != nil {
		return fmt.Errorf("%w on %s; check its access rules and its log", ErrHungUp, oldest)
	}
	return ErrHungUp
}

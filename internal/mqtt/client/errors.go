package client

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"syscall"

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

// explainDialError puts the likely cause, and what to check, before an error from connecting.
func explainDialError(err error) error {
	var untrusted *tls.CertificateVerificationError
	var plain tls.RecordHeaderError
	var name *net.DNSError
	var socket *net.OpError
	hint := ""
	switch {
	case errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword), errors.Is(err, packets.ErrorRefusedNotAuthorised):
		hint = "the broker refused the user name or password; check LEDAGENT_USERNAME and LEDAGENT_PASSWORD"
	case errors.As(err, &untrusted):
		hint = "the broker's certificate is not trusted; check LEDAGENT_CA_FILE, the host name and this board's clock"
	case errors.As(err, &plain):
		hint = "that port does not speak TLS"
	case strings.Contains(err.Error(), "remote error: tls"): // crypto/tls does not export its alerts
		hint = "the broker refused the TLS connection; check LEDAGENT_CERT_FILE and LEDAGENT_KEY_FILE"
	case errors.Is(err, syscall.ECONNREFUSED):
		hint = "nothing listens there; check LEDAGENT_BROKER, and that the broker runs"
	case errors.As(err, &name) && name.IsNotFound:
		hint = "no host has that name; check LEDAGENT_BROKER"
	case errors.As(err, &name):
		hint = "the name servers do not answer; check /etc/resolv.conf and the network"
	case errors.As(err, &socket) && socket.Op == "dial" && socket.Timeout():
		hint = "that host does not answer; check LEDAGENT_BROKER, the network and any firewall"
	case isHangUp(err):
		hint = "the broker hung up; it may want TLS, a client certificate or WebSockets on that port"
	default:
		return err
	}
	return fmt.Errorf("%s (%w)", hint, err)
}

// isHangUp reports whether err means that the other end closed the connection.
func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) || errors.As(err, new(*websocket.CloseError))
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

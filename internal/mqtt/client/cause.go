package client

import (
	"crypto/tls"
	"errors"
	"net"
	"syscall"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"github.com/gorilla/websocket"

	"ledagent/internal/mqtt/resolve"
)

// Cause is the kind of fault that kept a connection from working. It is for
// callers that act on the kind; the error's text already explains it to a person.
type Cause int

// The causes that [CauseOf] tells apart.
const (
	// CauseUnknown is any other error, or none.
	CauseUnknown Cause = iota
	// CauseLogin means that the broker refused the user name or the password.
	CauseLogin
	// CauseAccess means that the broker accepted the login but refused a subscription.
	CauseAccess
	// CauseCertificate means that we do not trust the broker's certificate.
	CauseCertificate
	// CauseClientCertificate means that the broker refused the TLS connection,
	// as it does when our certificate is missing or not trusted.
	CauseClientCertificate
	// CauseNotTLS means that the URL asks for TLS, and the port does not speak it.
	CauseNotTLS
	// CauseNotMQTT means that the URL asks for WebSockets, and a web server answers without them.
	CauseNotMQTT
	// CauseNotListening means that the host is there, and the port is closed.
	CauseNotListening
	// CauseUnknownHost means that no host has the broker's name.
	CauseUnknownHost
	// CauseNoNetwork means that this machine has no route to the broker's network.
	CauseNoNetwork
	// CauseNoNameServer means that no name server answers.
	CauseNoNameServer
	// CauseUnreachable means that the broker's host does not answer.
	CauseUnreachable
	// CauseHungUp means that the other end closed the connection without a reason.
	CauseHungUp
	// CauseStalled means that the other end keeps the connection open but does not answer.
	CauseStalled
)

// CauseOf classifies an error from [Dial] or from a [Conn]. If Dial has tried
// several URLs, the most specific of their causes is returned.
func CauseOf(err error) Cause {
	nameErr, isNameErr := errors.AsType[*net.DNSError](err)
	socketErr, isSocketErr := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword), errors.Is(err, packets.ErrorRefusedNotAuthorised):
		return CauseLogin
	case errors.Is(err, ErrRefused):
		return CauseAccess
	case hasType[*tls.CertificateVerificationError](err):
		return CauseCertificate
	case isSocketErr && socketErr.Op == "remote error": // how crypto/tls reports an alert
		return CauseClientCertificate
	case hasType[tls.RecordHeaderError](err):
		return CauseNotTLS
	case errors.Is(err, websocket.ErrBadHandshake):
		return CauseNotMQTT
	case errors.Is(err, syscall.ECONNREFUSED):
		return CauseNotListening
	case isNameErr && nameErr.IsNotFound, errors.Is(err, resolve.ErrNoAnswer):
		return CauseUnknownHost
	case errors.Is(err, syscall.ENETUNREACH), errors.Is(err, resolve.ErrNoNetwork):
		return CauseNoNetwork
	case isNameErr:
		return CauseNoNameServer
	case isSocketErr && socketErr.Op == "dial" && socketErr.Timeout(), errors.Is(err, syscall.EHOSTUNREACH):
		return CauseUnreachable
	case errors.Is(err, ErrHungUp), isHangUp(err):
		return CauseHungUp
	case errors.Is(err, ErrStalled):
		return CauseStalled
	default:
		return CauseUnknown
	}
}

// hasType reports whether err is or wraps an error of type E.
func hasType[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

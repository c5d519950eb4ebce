package link

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"strings"
	"syscall"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// explain adds to a failure to connect what its likely cause is.
func explain(err error) error {
	var untrusted *tls.CertificateVerificationError
	var plain tls.RecordHeaderError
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
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		hint = "the broker hung up; it may want TLS, a client certificate or WebSockets on that port"
	default:
		return err
	}
	return fmt.Errorf("%s (%w)", hint, err)
}

// ErrOversized reports that the connection was dropped to keep a message out of memory.
var ErrOversized = errors.New("the broker sent a message of over 64 MiB; if it is retained, delete it")

func explainLoss(err error) error {
	if errors.Is(err, packets.ErrPacketTooLarge) {
		return ErrOversized
	}
	return err
}

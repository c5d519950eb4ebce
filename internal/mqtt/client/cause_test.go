package client_test

import (
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"syscall"
	"testing"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/mqtt/resolve"
	"ledagent/internal/settings"
)

func withScheme(scheme, host string) settings.Broker {
	return direct(&url.URL{Scheme: scheme, Host: host})
}

func TestAFailedLoginHasACauseAndAHint(t *testing.T) {
	t.Parallel()
	broker := mqtttest.Broker(t)
	withPassword := mqtttest.Start(t, broker, mqtttest.Faults{Password: "secret"})
	withTLS := mqtttest.Start(t, broker, mqtttest.Faults{Scheme: "ssl"})
	hangingUp := mqtttest.Start(t, broker, mqtttest.Faults{MaxPacket: 1})

	site := httptest.NewServer(http.NotFoundHandler())
	defer site.Close()
	strictSite := httptest.NewUnstartedServer(nil)
	strictSite.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert, MaxVersion: tls.VersionTLS12}
	strictSite.Config.ErrorLog = log.New(io.Discard, "", 0)
	strictSite.StartTLS()
	defer strictSite.Close()
	wantingCertificate := withScheme("ssl", strictSite.Listener.Addr().String())
	wantingCertificate.TLS = withTLS.TLS
	closedSite := httptest.NewServer(nil)
	closedSite.Close()

	for _, c := range []struct {
		broker settings.Broker
		cause  client.Cause
		hint   string
	}{
		{withScheme("tcp", closedSite.Listener.Addr().String()), client.CauseNotListening, "nothing listens there"},
		{withPassword.Broker, client.CauseLogin, "LEDAGENT_PASSWORD"},
		{direct(withTLS.URLs[0]), client.CauseCertificate, "LEDAGENT_CA_FILE"},
		{wantingCertificate, client.CauseClientCertificate, "LEDAGENT_CERT_FILE"},
		{withScheme("ssl", site.Listener.Addr().String()), client.CauseNotTLS, "does not speak TLS"},
		{withScheme("ws", site.Listener.Addr().String()), client.CauseNotMQTT, "status 404"},
		{hangingUp.Broker, client.CauseHungUp, "it may want TLS"},
	} {
		_, err := client.Dial(t.Context(), client.Options{Broker: c.broker, ClientID: "test"})
		if got := client.CauseOf(err); got != c.cause || !strings.Contains(err.Error(), c.hint) {
			t.Errorf("got cause %d for %v, want %d with %q", got, err, c.cause, c.hint)
		}
	}
}

// These faults cannot be made on loopback, so the errors are built as package net builds them.
func TestCausesInTheNetwork(t *testing.T) {
	dialError := func(err error) error { return &net.OpError{Op: "dial", Net: "tcp", Err: err} }
	for _, c := range []struct {
		err  error
		want client.Cause
	}{
		{&net.DNSError{IsNotFound: true}, client.CauseUnknownHost},
		{resolve.ErrNoAnswer, client.CauseUnknownHost},
		{&net.DNSError{IsTimeout: true}, client.CauseNoNameServer},
		{dialError(os.NewSyscallError("connect", syscall.ENETUNREACH)), client.CauseNoNetwork},
		{resolve.ErrNoNetwork, client.CauseNoNetwork},
		{dialError(os.NewSyscallError("connect", syscall.EHOSTUNREACH)), client.CauseUnreachable},
		{dialError(os.ErrDeadlineExceeded), client.CauseUnreachable},
		{client.ErrRefused, client.CauseAccess},
		{client.ErrStalled, client.CauseStalled},
		{io.ErrShortWrite, client.CauseUnknown},
	} {
		if got := client.CauseOf(fmt.Errorf("tcp://broker:1883: %w", c.err)); got != c.want {
			t.Errorf("got cause %d for %v, want %d", got, c.err, c.want)
		}
	}
}

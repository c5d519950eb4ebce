package settings

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestBrokerURLs(t *testing.T) {
	b := mustCheck(t, Raw{Broker: "a, MQTTS://b,ws://c/mqtt,wss://d,::1,mqtt://[::1]:99,e:1884,"}).Broker
	same(t, "URLs", fmt.Sprint(b.URLs),
		"[tcp://a:1883 mqtts://b:8883 ws://c:80/mqtt wss://d:443 tcp://[::1]:1883 mqtt://[::1]:99 tcp://e:1884]")
}

func TestCredentials(t *testing.T) {
	for _, tt := range []struct {
		raw  Raw
		want []string
	}{
		{Raw{Broker: "a", Username: "pi", Password: " ]}:^#$ "}, []string{"pi", " ]}:^#$ "}},
		{Raw{Broker: "tcp://pi:a#/@b@a"}, []string{"pi", "a#/@b"}},
		{Raw{Broker: "pi:a%2Cb@a"}, []string{"pi", "a,b"}},
		{Raw{Broker: "tcp://pi:old@a", Password: "new"}, []string{"pi", "new"}},
		{Raw{Broker: "a", PasswordFile: writeFile(t, "\ufeffs3 cret \r\n")}, []string{"", "s3 cret "}},
	} {
		b := mustCheck(t, tt.raw).Broker
		same(t, "login", []string{b.Username, b.Password}, tt.want)
		same(t, "URL", b.URLs[0].String(), "tcp://a:1883")
	}
}

func TestErrorsShowNoPassword(t *testing.T) {
	for _, raw := range []Raw{
		{Broker: "http://pi:hunter@a"}, {Broker: "tcp://pi:hunter@a:0"}, {Broker: "tcp://pi:hunter"},
		{Broker: "tcp://pi:hunter,hunter@a"}, {Broker: "tcp://pi:12,hunter@a"}, {Broker: "pi:hunter://hunter@a"},
		{Broker: "tcp://pi:hunter@a,tcp://pi:hunter2@b"}, {Broker: "tcp://pi:hunter@a,embedded"},
		{Password: "hunter", PasswordFile: writeFile(t, "hunter")},
	} {
		if _, _, err := raw.Check(); err == nil || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%+v: %v", raw, err)
		}
	}
}

func TestTLSFiles(t *testing.T) {
	private := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	certDER, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, private.Public(), private)
	same(t, "error", err, nil)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	same(t, "error", err, nil)
	cert := writeFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})))
	key := writeFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))

	a, warnings, err := Raw{CAFile: cert, CertFile: cert, KeyFile: key}.Check()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "has a CA", a.Broker.TLS.RootCAs != nil, true)
	same(t, "certificate", a.Broker.TLS.Certificates[0].Certificate[0], certDER)
	same(t, "warnings", warnings, []string{"LEDAGENT_BROKER: TLS files are set, but only ssl://, mqtts:// and wss:// use them"})

	for want, raw := range map[string]Raw{
		"LEDAGENT_CA_FILE: the file holds no certificate": {CAFile: key},
		"LEDAGENT_CA_FILE: the file is not in PEM format": {CAFile: writeFile(t, string(certDER))},
		"LEDAGENT_CERT_FILE: is needed":                   {KeyFile: key},
		"LEDAGENT_KEY_FILE: must name":                    {CertFile: cert},
		"LEDAGENT_KEY_FILE: open":                         {CertFile: cert, KeyFile: key + ".missing"},
	} {
		if _, _, err := raw.Check(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLoginFilesAreReadAgain(t *testing.T) {
	identity := func(seed byte) (der []byte, both string) {
		private := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))
		der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, private.Public(), private)
		same(t, "error", err, nil)
		key, err := x509.MarshalPKCS8PrivateKey(private)
		same(t, "error", err, nil)
		return der, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})) +
			string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	}
	_, old := identity(1)
	der, renewed := identity(2)
	raw := Raw{Broker: "ssl://a", Username: "pi", PasswordFile: writeFile(t, "old"), CertFile: writeFile(t, old)}
	b := mustCheck(t, raw).Broker
	for _, step := range []struct{ password, cert, complaint string }{
		{"new", renewed, "<nil>"},
		{"", renewed, "LEDAGENT_PASSWORD_FILE: the file is empty"},
		{"new", old[:len(old)-40], "LEDAGENT_KEY_FILE: must name"},
	} {
		same(t, "error", os.WriteFile(raw.PasswordFile, []byte(step.password), 0o600), nil)
		same(t, "error", os.WriteFile(raw.CertFile, []byte(step.cert), 0o600), nil)
		now, err := b.Reread()
		same(t, "password", now.Password, "new")
		same(t, "certificate", now.TLS.Certificates[0].Certificate[0], der)
		if !strings.HasPrefix(fmt.Sprint(err), step.complaint) {
			t.Errorf("got %v, want %s", err, step.complaint)
		}
	}
}

package settings

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"

	"ledagent/internal/sys/textfile"
)

// LoginFiles are the files of a password and certificates, which may be
// replaced while the program runs.
type LoginFiles struct {
	raw Raw

	// mu guards what was last read without fault.
	mu       sync.Mutex
	password string
	tls      *tls.Config
}

// Reread returns the broker with what its files hold now. For one that is
// missing or half written it keeps what was last read, and also returns an error.
func (b Broker) Reread() (Broker, error) {
	f := b.Files
	if f == nil {
		return b, nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	password, certificates := report{&findings{}, envPrefix}, report{&findings{}, envPrefix}
	if !anyPipe(f.raw.PasswordFile) {
		f.password = cmp.Or(read(password, "PASSWORD_FILE", f.raw.PasswordFile, "", readPassword), f.password)
	}
	if !anyPipe(f.raw.CAFile, f.raw.CertFile, f.raw.KeyFile) {
		if config := f.raw.tls(certificates); len(certificates.problems) == 0 {
			f.tls = config
		}
	}
	b.Password, b.TLS = f.password, f.tls
	return b, errors.Join(append(password.problems, certificates.problems...)...)
}

// anyPipe reports whether one of the paths can be read only once.
func anyPipe(paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(strings.TrimSpace(path))
		return err == nil && !info.Mode().IsRegular() && !info.IsDir()
	})
}

func readText(path string) (string, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return "", err
	}
	return textfile.Decode(data)
}

func readPassword(path string) (string, error) {
	text, err := readText(path)
	if text = strings.TrimRight(text, "\n"); err == nil && text == "" {
		return "", errors.New("the file is empty")
	}
	return text, err
}

func readPEM(path string) ([]byte, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(data)
	if err != nil || !strings.Contains(text, "-----BEGIN") {
		return nil, errors.New("the file is not in PEM format")
	}
	return []byte(text), nil
}

func (raw Raw) tls(r report) *tls.Config {
	if !isSet(raw.CAFile + raw.CertFile + raw.KeyFile) {
		return nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if ca := read(r, "CA_FILE", raw.CAFile, "", readPEM); ca != nil {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(ca) {
			r.failf("CA_FILE", "the file holds no certificate")
		}
	}

	cert := read(r, "CERT_FILE", raw.CertFile, "", readPEM)
	key := read(r, "KEY_FILE", raw.KeyFile, "", readPEM)
	if !isSet(raw.KeyFile) {
		key = cert // one file may hold both
	} else if !isSet(raw.CertFile) {
		r.failf("CERT_FILE", "is needed with %s", variable(r.prefix, "KEY_FILE"))
	}
	if cert != nil && key != nil {
		pair, err := tls.X509KeyPair(cert, key)
		if err != nil {
			r.failf("KEY_FILE", "must name the unencrypted key of %s: %w", variable(r.prefix, "CERT_FILE"), err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config
}

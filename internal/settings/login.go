package settings

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"

	"ledagent/internal/sys/textfile"
)

// LoginFiles are the files that hold the password and the certificates. They
// may be replaced while the program runs, as when a certificate is renewed.
type LoginFiles struct {
	// raw has the files' paths.
	raw Raw

	// mu guards password and tls, which are the last values that were read
	// without an error.
	mu       sync.Mutex
	password string
	tls      *tls.Config
}

// Reread returns the broker with what its files hold now. If a file is missing
// or half written, the broker has the last good value, and the error says why.
func (b Broker) Reread() (Broker, error) {
	f := b.Files
	if f == nil {
		return b, nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	passwordErr := f.rereadPassword()
	tlsErr := f.rereadTLS()
	b.Password = f.password
	b.TLS = f.tls
	return b, errors.Join(passwordErr, tlsErr)
}

func (f *LoginFiles) rereadPassword() error {
	if isPipe(f.raw.PasswordFile) {
		return nil
	}
	r := newReport(envPrefix)
	password := read(r, "PASSWORD_FILE", f.raw.PasswordFile, "", readPassword)
	if password != "" {
		f.password = password
	}
	return errors.Join(r.problems...)
}

func (f *LoginFiles) rereadTLS() error {
	if slices.ContainsFunc([]string{f.raw.CAFile, f.raw.CertFile, f.raw.KeyFile}, isPipe) {
		return nil
	}
	r := newReport(envPrefix)
	config := f.raw.checkTLS(r)
	if len(r.problems) == 0 {
		f.tls = config
	}
	return errors.Join(r.problems...)
}

// isPipe reports whether a path names a pipe or a device, as the shell's <(…)
// does. Such a file gives its content only once, so it must not be read again.
func isPipe(path string) bool {
	info, err := os.Stat(strings.TrimSpace(path))
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// readPassword returns a file's text without the line ends that follow it.
func readPassword(path string) (string, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", err
	}
	password := strings.TrimRight(text, "\n")
	if password == "" {
		return "", errors.New("the file is empty")
	}
	return password, nil
}

// readPEM returns a PEM file as UTF-8, however an editor has saved it.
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

// checkTLS reads the certificates. It returns nil if no file is set.
func (raw Raw) checkTLS(r report) *tls.Config {
	if !isSet(raw.CAFile) && !isSet(raw.CertFile) && !isSet(raw.KeyFile) {
		return nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	ca := read(r, "CA_FILE", raw.CAFile, "", readPEM)
	if ca != nil {
		config.RootCAs = x509.NewCertPool()
		added := config.RootCAs.AppendCertsFromPEM(ca)
		if !added {
			r.failf("CA_FILE", "the file holds no certificate")
		}
	}

	cert := read(r, "CERT_FILE", raw.CertFile, "", readPEM)
	key := read(r, "KEY_FILE", raw.KeyFile, "", readPEM)
	switch {
	case !isSet(raw.KeyFile):
		key = cert // one file may hold both
	case !isSet(raw.CertFile):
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

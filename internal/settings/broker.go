package settings

import (
	"cmp"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Broker says how to reach the MQTT broker.
type Broker struct {
	// URLs are tried in turn. Each has a port and no credentials. There are
	// none if Embedded is set.
	URLs []*url.URL
	// Embedded asks for a broker inside the agent.
	Embedded           bool
	Username, Password string
	// TLS is nil unless a CA or a client certificate was given.
	TLS *tls.Config
	// Patience is how long the broker may make no progress before the
	// connection is given up. 0 means the default.
	Patience time.Duration
	// Files is nil unless the password or a certificate came from a file.
	Files *LoginFiles
}

// Addresses returns the value of BROKER that means this broker. It has no credentials.
func (b Broker) Addresses() string {
	if b.Embedded {
		return "embedded"
	}
	var addresses []string
	for _, u := range b.URLs {
		addresses = append(addresses, u.String())
	}
	return strings.Join(addresses, ",")
}

// schemes has the URL schemes that a broker may have.
var schemes = map[string]struct {
	defaultPort string
	usesTLS     bool
}{
	"tcp":   {"1883", false},
	"mqtt":  {"1883", false},
	"ws":    {"80", false},
	"ssl":   {"8883", true},
	"mqtts": {"8883", true},
	"wss":   {"443", true},
}

// checkBroker reads the broker's addresses and the login. A user name or a
// password that has a setting of its own wins over one in a URL.
func (raw Raw) checkBroker(r report) Broker {
	b := Broker{Username: raw.Username, TLS: raw.checkTLS(r)}
	if isSet(raw.PasswordFile) && raw.Password != "" {
		r.failf("PASSWORD_FILE", "set either this or %s", variable(r.prefix, "PASSWORD"))
	}
	passwordInFile := read(r, "PASSWORD_FILE", raw.PasswordFile, "", readPassword)
	b.Password = cmp.Or(raw.Password, passwordInFile)
	if keyword(raw.Broker) == "embedded" {
		b.Embedded = true
		return b
	}

	list := cmp.Or(strings.Trim(raw.Broker, ", \t"), "localhost")
	urls, inURL := checkBrokerURLs(r, list)
	b.URLs = urls
	b.Username = cmp.Or(b.Username, inURL.username)
	b.Password = cmp.Or(b.Password, inURL.password)

	if b.Password != "" && b.Username == "" {
		r.warnf("USERNAME", "is not set, and MQTT 3.1.1 sends no password without one")
	}
	lacksTLS := func(u *url.URL) bool { return !schemes[u.Scheme].usesTLS }
	if b.TLS != nil && slices.ContainsFunc(b.URLs, lacksTLS) {
		r.warnf("BROKER", "TLS files are set, but only ssl://, mqtts:// and wss:// use them")
	}
	if b.TLS != nil || isSet(raw.PasswordFile) {
		b.Files = &LoginFiles{raw: raw, password: b.Password, tls: b.TLS}
	}
	return b
}

// credentials are the user name and password in a broker's URL.
type credentials struct{ username, password string }

func (c credentials) isEmpty() bool { return c == credentials{} }

// checkBrokerURLs parses a list of URLs, and returns the credentials in them,
// which all the brokers share. A problem names its entry by position and never
// quotes it, since any part of a malformed URL could be a password.
func checkBrokerURLs(r report, list string) ([]*url.URL, credentials) {
	var urls []*url.URL
	var shared credentials
	for i, entry := range strings.Split(list, ",") {
		entry = strings.TrimSpace(entry)
		if entry == "" {
			continue
		}
		u, own, err := parseBrokerURL(entry)
		switch {
		case i > 0 && !own.isEmpty() && !strings.Contains(entry, "://"):
			// This is most likely the second half of a password with a comma.
			r.failf("BROKER", "entry %d has credentials but no scheme; write a comma in a password as %%2C", i+1)
		case err != nil:
			r.failf("BROKER", "entry %d %w", i+1, err)
		case !own.isEmpty() && !shared.isEmpty() && own != shared:
			r.failf("BROKER", "entry %d has other credentials than an earlier one; all share one login", i+1)
		default:
			urls = append(urls, u)
			if shared.isEmpty() {
				shared = own
			}
		}
	}
	return urls, shared
}

// parseBrokerURL returns a URL that has a scheme and a port, and apart from it
// the credentials that it held. The error continues the words "entry 2".
func parseBrokerURL(entry string) (*url.URL, credentials, error) {
	if keyword(entry) == "embedded" {
		return nil, credentials{}, errors.New("is embedded, which cannot be part of a list")
	}
	scheme, rest, hasScheme := strings.Cut(entry, "://")
	if !hasScheme {
		scheme, rest = "tcp", entry
	}
	scheme = keyword(scheme)
	if _, ok := schemes[scheme]; !ok {
		return nil, credentials{}, errors.New("has a scheme other than tcp, mqtt, ssl, mqtts, ws and wss")
	}

	login, rest := cutCredentials(rest)
	if ip, err := netip.ParseAddr(rest); err == nil && ip.Is6() {
		rest = "[" + rest + "]"
	}
	u, err := url.Parse(scheme + "://" + rest)
	if err != nil || u.Hostname() == "" || strings.ContainsAny(u.Host, `;"'`) {
		return nil, login, errors.New("is not a host, or a URL such as tcp://broker.local:1883")
	}
	port := cmp.Or(u.Port(), schemes[scheme].defaultPort)
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, login, errors.New("has a port that is not from 1 to 65535")
	}
	u.Host = net.JoinHostPort(u.Hostname(), port)
	return u, login, nil
}

// cutCredentials splits "user:password@host" at the last @. url.Parse cannot do
// this: people paste passwords unescaped, and it would cut them at a # or a /.
func cutCredentials(s string) (login credentials, rest string) {
	at := strings.LastIndex(s, "@")
	if at < 0 {
		return credentials{}, s
	}
	username, password, _ := strings.Cut(s[:at], ":")
	return credentials{unescape(username), unescape(password)}, s[at+1:]
}

// unescape decodes escapes such as %2C. Text that is not validly escaped is
// taken to have a plain % in it, and stays as it is.
func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

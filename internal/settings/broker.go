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
	// URLs each have a port and no credentials. There are none if Embedded is set.
	URLs               []*url.URL
	Embedded           bool
	Username, Password string
	// TLS is nil unless a CA or a client certificate was given.
	TLS *tls.Config
	// Patience is how long the broker may make no progress, or 0 for the default.
	Patience time.Duration
	// Files is nil unless a part of the login came from a file.
	Files *LoginFiles
}

var schemes = map[string]struct {
	port   string
	secure bool
}{
	"tcp": {"1883", false}, "mqtt": {"1883", false}, "ws": {"80", false},
	"ssl": {"8883", true}, "mqtts": {"8883", true}, "wss": {"443", true},
}

func (raw Raw) broker(r report) Broker {
	b := Broker{Username: raw.Username, Password: raw.Password, TLS: raw.tls(r)}
	if isSet(raw.PasswordFile) && raw.Password != "" {
		r.failf("PASSWORD_FILE", "set either this or %s", variable(r.prefix, "PASSWORD"))
	}
	b.Password = cmp.Or(b.Password, read(r, "PASSWORD_FILE", raw.PasswordFile, "", readPassword))
	if keyword(raw.Broker) == "embedded" {
		b.Embedded = true
		return b
	}

	var inURL login
	b.URLs, inURL = brokerURLs(r, cmp.Or(strings.Trim(raw.Broker, ", \t"), "localhost"))
	b.Username, b.Password = cmp.Or(b.Username, inURL.username), cmp.Or(b.Password, inURL.password)
	if b.Password != "" && b.Username == "" {
		r.warnf("USERNAME", "is not set, and MQTT 3.1.1 sends no password without one")
	}
	if b.TLS != nil && slices.ContainsFunc(b.URLs, func(u *url.URL) bool { return !schemes[u.Scheme].secure }) {
		r.warnf("BROKER", "TLS files are set, but only ssl://, mqtts:// and wss:// use them")
	}
	if b.TLS != nil || isSet(raw.PasswordFile) {
		b.Files = &LoginFiles{raw: raw, password: b.Password, tls: b.TLS}
	}
	return b
}

type login struct{ username, password string }

// brokerURLs names a bad entry by its place, since any part of it could be a password.
func brokerURLs(r report, list string) (urls []*url.URL, shared login) {
	for i, entry := range strings.Split(list, ",") {
		if entry = strings.TrimSpace(entry); entry == "" {
			continue
		}
		u, own, err := parseBrokerURL(entry)
		switch {
		case i > 0 && own != login{} && !strings.Contains(entry, "://"):
			r.failf("BROKER", "entry %d has credentials but no scheme; write a comma in a password as %%2C", i+1)
		case err != nil:
			r.failf("BROKER", "entry %d %w", i+1, err)
		case own != login{} && shared != login{} && own != shared:
			r.failf("BROKER", "entry %d has other credentials than an earlier one; all share one login", i+1)
		default:
			urls, shared = append(urls, u), cmp.Or(shared, own)
		}
	}
	return urls, shared
}

func parseBrokerURL(entry string) (*url.URL, login, error) {
	if keyword(entry) == "embedded" {
		return nil, login{}, errors.New("is embedded, which cannot be part of a list")
	}
	scheme, rest, ok := strings.Cut(entry, "://")
	if !ok {
		scheme, rest = "tcp", entry
	}
	scheme = keyword(scheme)
	if _, ok := schemes[scheme]; !ok {
		return nil, login{}, errors.New("has a scheme other than tcp, mqtt, ssl, mqtts, ws and wss")
	}

	// People paste passwords unescaped, which url.Parse would cut at # or /.
	var l login
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		username, password, _ := strings.Cut(rest[:at], ":")
		l, rest = login{unescape(username), unescape(password)}, rest[at+1:]
	}
	if ip, err := netip.ParseAddr(rest); err == nil && ip.Is6() {
		rest = "[" + rest + "]"
	}
	u, err := url.Parse(scheme + "://" + rest)
	if err != nil || u.Hostname() == "" || strings.ContainsAny(u.Host, `;"'`) {
		return nil, l, errors.New("is not a host, or a URL such as tcp://broker.local:1883")
	}
	port := cmp.Or(u.Port(), schemes[scheme].port)
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, l, errors.New("has a port that is not from 1 to 65535")
	}
	u.Host = net.JoinHostPort(u.Hostname(), port)
	return u, l, nil
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

package agent

import (
	"net/netip"
	"strings"
	"testing"
)

func TestPageURL(t *testing.T) {
	for _, c := range []struct{ listen, own, want string }{
		{"", "192.0.2.7", ""},
		{"127.0.0.1:8080", "192.0.2.7", ""},
		{"[::1]:8080", "192.0.2.7", ""},
		{"localhost:8080", "192.0.2.7", ""},
		{"[fe80::1%eth0]:8080", "192.0.2.7", ""},
		{":0", "192.0.2.7", ""},
		{"192.0.2.9:80", "192.0.2.7", "http://192.0.2.9:80/"},
		{"[2001:db8::9]:8080", "", "http://[2001:db8::9]:8080/"},
		{":8080", "fe80::1 2001:db8::7 192.168.1.7 172.17.0.1", "http://192.168.1.7:8080/"},
		{"0.0.0.0:8080", "192.0.2.7", "http://192.0.2.7:8080/"},
		{"[::]:8080", "fe80::1 2001:db8::7", "http://[2001:db8::7]:8080/"},
		{":8080", "fe80::1", ""},
		{":8080", "", ""},
	} {
		own := func() (addresses []netip.Addr) {
			for address := range strings.FieldsSeq(c.own) {
				addresses = append(addresses, netip.MustParseAddr(address))
			}
			return addresses
		}
		if got := pageURL(listenAddress(c.listen), own); got != c.want {
			t.Errorf("listening on %q, on a machine with %q: got %q, want %q", c.listen, c.own, got, c.want)
		}
	}
}

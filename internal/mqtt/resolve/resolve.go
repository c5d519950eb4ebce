// Package resolve connects to a host by its name, which may end in .local. A
// statically linked program has no C library to look such names up for it.
//
// resolve.go has the lookup and the connection, mdns.go the multicast DNS
// client, and race.go the staggered attempts that both steps use.
package resolve

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"
)

const (
	// dnsHeadStart lets the hosts file, or a site whose DNS serves .local, answer
	// before anything is multicast.
	dnsHeadStart = 100 * time.Millisecond
	// addressHeadStart is how long one address is tried before the next is tried
	// too. It is the Connection Attempt Delay of RFC 8305.
	addressHeadStart = 250 * time.Millisecond
)

// Dial makes a TCP connection to host:port. The timeout starts once the name is
// resolved, since the resolver may first have to wait out a silent name server.
// If no address of the host works, the error is that of the first.
func Dial(ctx context.Context, address string, timeout time.Duration) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	addrs, err := lookup(ctx, host)
	if err != nil {
		return nil, err
	}

	dialer := net.Dialer{Timeout: timeout}
	var attempts []attempt[net.Conn]
	for _, addr := range addrs {
		attempts = append(attempts, func(ctx context.Context) (net.Conn, error) {
			return dialer.DialContext(ctx, "tcp", net.JoinHostPort(addr, port))
		})
	}
	conn, errs := race(ctx, addressHeadStart, attempts, func(spare net.Conn) { spare.Close() })
	if len(errs) > 0 {
		return nil, errs[0]
	}
	return conn, nil
}

// lookup returns a host's addresses. For a .local name it asks both the
// system's resolver and mDNS, and takes the first answer.
func lookup(ctx context.Context, host string) ([]string, error) {
	if _, err := netip.ParseAddr(host); err == nil {
		return []string{host}, nil
	}
	viaDNS := func(ctx context.Context) ([]string, error) {
		return net.DefaultResolver.LookupHost(ctx, host)
	}
	qualified := strings.ToLower(strings.TrimSuffix(host, ".")) + "."
	if !strings.HasSuffix(qualified, ".local.") {
		return viaDNS(ctx)
	}

	viaMDNS := func(ctx context.Context) ([]string, error) {
		return queryMDNS(ctx, qualified, multicastGroups())
	}
	addrs, errs := race(ctx, dnsHeadStart, []attempt[[]string]{viaDNS, viaMDNS}, func([]string) {})
	if len(errs) > 0 {
		mdnsErr := errs[1] // DNS is expected to fail for .local, so its error says little
		return nil, fmt.Errorf("cannot find %s by DNS or mDNS: %w", host, mdnsErr)
	}
	return addrs, nil
}

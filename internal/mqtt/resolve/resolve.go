// Package resolve connects to a host by its name, which may end in .local. A
// static program has no C library to look such names up for it.
package resolve

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"
)

const (
	// headStart lets the hosts file, or a site whose DNS serves .local, answer
	// before anything is multicast.
	headStart = 100 * time.Millisecond
	// stagger is how long one address has to itself, as in RFC 8305.
	stagger = 250 * time.Millisecond
)

// Dial makes a TCP connection to host:port. The timeout starts once the name is
// known, since the resolver may first have to wait out a silent name server.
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
	conn, errs := race(ctx, stagger, attempts, func(spare net.Conn) { spare.Close() })
	return conn, cmp.Or(errs...)
}

func lookup(ctx context.Context, host string) ([]string, error) {
	if _, err := netip.ParseAddr(host); err == nil {
		return []string{host}, nil
	}
	system := func(ctx context.Context) ([]string, error) { return net.DefaultResolver.LookupHost(ctx, host) }
	name := strings.ToLower(strings.TrimSuffix(host, ".")) + "."
	if !strings.HasSuffix(name, ".local.") {
		return system(ctx)
	}
	multicast := func(ctx context.Context) ([]string, error) { return query(ctx, name, groups()) }
	addrs, errs := race(ctx, headStart, []attempt[[]string]{system, multicast}, func([]string) {})
	if errs != nil {
		return nil, fmt.Errorf("cannot find %s by DNS or mDNS: %w", host, errs[1])
	}
	return addrs, nil
}

type attempt[T any] func(context.Context) (T, error)

// race starts each attempt when the one before has failed or had its lead. It
// returns the first success, or else every error in the order of the attempts.
func race[T any](ctx context.Context, lead time.Duration, attempts []attempt[T], discard func(T)) (winner T, errs []error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type result struct {
		index int
		value T
		err   error
	}
	results, over := make(chan result), make(chan struct{})
	defer close(over)
	run := func(i int) {
		value, err := attempts[i](ctx)
		select {
		case results <- result{i, value, err}:
		case <-over:
			if err == nil {
				discard(value)
			}
		}
	}

	errs = make([]error, len(attempts))
	for started, failed := 0, 0; failed < len(attempts); {
		var next <-chan time.Time
		if started < len(attempts) {
			go run(started)
			started, next = started+1, time.After(lead)
		}
		select {
		case <-next:
		case r := <-results:
			if r.err == nil {
				return r.value, nil
			}
			errs[r.index] = r.err
			failed++
		}
	}
	return winner, errs
}

package resolve

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/dns/dnsmessage"
	"golang.org/x/net/ipv4"
)

const (
	// Wi-Fi does not repeat a lost multicast, so the question is asked again.
	rounds    = 4
	roundTime = time.Second
	// gatherTime is how long the first answer waits for the host's other addresses.
	gatherTime = 150 * time.Millisecond
	// maxAnswer is the largest message of RFC 6762.
	maxAnswer = 9000
)

var (
	group4 = netip.MustParseAddrPort("224.0.0.251:5353")
	group6 = netip.MustParseAddrPort("[ff02::fb]:5353")

	errNoAnswer = errors.New("no host on this network answers to that name; check it, or use the address. " +
		"mDNS crosses no router, and a container needs the host's network for it")
)

// group is where to ask. With no interface, the routing table picks one.
type group struct {
	addr  netip.AddrPort
	iface *net.Interface
}

// groups lists the mDNS groups of every network that this host is on.
func groups() (all []group) {
	interfaces, _ := net.Interfaces() // a sandbox may forbid it
	for _, iface := range interfaces {
		const wanted = net.FlagUp | net.FlagMulticast
		if iface.Flags&(wanted|net.FlagPointToPoint) == wanted {
			zoned := netip.AddrPortFrom(group6.Addr().WithZone(iface.Name), group6.Port())
			all = append(all, group{group4, &iface}, group{zoned, &iface})
		}
	}
	if all == nil {
		return []group{{addr: group4}}
	}
	return all
}

// query is the one-shot query of RFC 6762, 5.1. It is sent from an ordinary
// port, so answers come straight back and it does not compete with a local
// responder for port 5353. IPv4 addresses come first.
func query(ctx context.Context, name string, groups []group) ([]string, error) {
	q, err := newQuestion(name)
	if err != nil {
		return nil, err
	}
	asking, stop := context.WithCancel(ctx)
	defer stop()
	var (
		askers sync.WaitGroup
		mu     sync.Mutex
		found  []netip.Addr
	)
	errs := make([]error, len(groups))
	for i, g := range groups {
		askers.Go(func() {
			errs[i] = q.ask(asking, g, func(addr netip.Addr) {
				mu.Lock()
				defer mu.Unlock()
				if found = append(found, addr); len(found) == 1 {
					time.AfterFunc(gatherTime, stop)
				}
			})
		})
	}
	askers.Wait()

	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(found) == 0 && slices.Contains(errs, nil):
		return nil, errNoAnswer
	case len(found) == 0:
		return nil, fmt.Errorf("there is no network to ask on: %w", errors.Unwrap(errs[0]))
	}
	slices.SortFunc(found, netip.Addr.Compare)
	var addrs []string
	for _, addr := range slices.Compact(found) {
		addrs = append(addrs, addr.String())
	}
	return addrs, nil
}

// question asks for the addresses of a name, with a packet for each family.
type question struct {
	id      uint16
	name    string
	packets [][]byte
}

func newQuestion(name string) (question, error) {
	q := question{id: uint16(rand.Uint32()), name: name}
	packed, err := dnsmessage.NewName(name)
	if err != nil {
		return q, err
	}
	for _, kind := range []dnsmessage.Type{dnsmessage.TypeA, dnsmessage.TypeAAAA} {
		m := dnsmessage.Message{
			Header:    dnsmessage.Header{ID: q.id},
			Questions: []dnsmessage.Question{{Name: packed, Type: kind, Class: dnsmessage.ClassINET}},
		}
		packet, err := m.Pack()
		if err != nil {
			return q, err
		}
		q.packets = append(q.packets, packet)
	}
	return q, nil
}

// ask reports the addresses that one group gives, until ctx or the rounds end.
func (q question) ask(ctx context.Context, g group, report func(netip.Addr)) error {
	conn, err := g.open()
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	buffer := make([]byte, maxAnswer)
	for range rounds {
		for _, packet := range q.packets {
			if _, err := conn.WriteToUDPAddrPort(packet, g.addr); err != nil {
				return err
			}
		}
		if err := conn.SetReadDeadline(time.Now().Add(roundTime)); err != nil {
			return err
		}
		for {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				break
			}
			for _, addr := range q.answers(buffer[:n]) {
				if addr.IsLinkLocalUnicast() && g.iface != nil {
					addr = addr.WithZone(g.iface.Name)
				}
				if from.Port() == g.addr.Port() {
					report(addr)
				}
			}
		}
	}
	return nil
}

func (g group) open() (*net.UDPConn, error) {
	if g.addr.Addr().Is6() {
		return net.ListenUDP("udp6", nil) // the address's zone picks the interface
	}
	conn, err := net.ListenUDP("udp4", nil)
	if err != nil || g.iface == nil {
		return conn, err
	}
	if err := ipv4.NewPacketConn(conn).SetMulticastInterface(g.iface); err != nil {
		conn.Close()
		return nil, fmt.Errorf("%s: %w", g.iface.Name, err)
	}
	return conn, nil
}

// answers returns the addresses in a packet, if it answers this question.
func (q question) answers(packet []byte) (addrs []netip.Addr) {
	var p dnsmessage.Parser
	header, err := p.Start(packet)
	if err != nil || !header.Response || header.ID != q.id || p.SkipAllQuestions() != nil {
		return nil
	}
	for {
		record, err := p.Answer()
		if err != nil {
			return addrs
		}
		// A time to live of 0 withdraws a record.
		if record.Header.TTL == 0 || !strings.EqualFold(record.Header.Name.String(), q.name) {
			continue
		}
		switch body := record.Body.(type) {
		case *dnsmessage.AResource:
			addrs = append(addrs, netip.AddrFrom4(body.A))
		case *dnsmessage.AAAAResource:
			addrs = append(addrs, netip.AddrFrom16(body.AAAA))
		}
	}
}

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

// This mDNS client is our own because pion/mdns returns only one address, at
// times a link-local one, and fails while another program holds port 5353.

const (
	// Wi-Fi does not retransmit a lost multicast, so the question is asked in several rounds.
	rounds    = 4
	roundTime = time.Second
	// gatherTime is how long to wait, after the first answer, for the host's other addresses.
	gatherTime = 150 * time.Millisecond
	// maxAnswer is the largest message that RFC 6762 allows, in bytes.
	maxAnswer = 9000
)

var (
	group4 = netip.MustParseAddrPort("224.0.0.251:5353")
	group6 = netip.MustParseAddrPort("[ff02::fb]:5353")
)

// Why an mDNS query found nothing.
var (
	// ErrNoNetwork reports that the question could not be sent on any interface.
	ErrNoNetwork = errors.New("there is no network to ask on")
	// ErrNoAnswer reports that no host answered to the name.
	ErrNoAnswer = errors.New("no host on this network answers to that name; check it, or use the address. " +
		"mDNS crosses no router, and a container needs the host's network for it")
)

// group is a multicast address on one interface. If iface is nil, the routing table picks one.
type group struct {
	addr  netip.AddrPort
	iface *net.Interface
}

// multicastGroups lists the mDNS groups of every local network that this host is on.
func multicastGroups() []group {
	interfaces, _ := net.Interfaces() // a sandbox may forbid this; the default route is used then
	var groups []group
	for _, iface := range interfaces {
		up := iface.Flags&net.FlagUp != 0
		multicast := iface.Flags&net.FlagMulticast != 0
		tunnel := iface.Flags&net.FlagPointToPoint != 0
		if !up || !multicast || tunnel {
			continue
		}
		zoned := netip.AddrPortFrom(group6.Addr().WithZone(iface.Name), group6.Port())
		groups = append(groups, group{group4, &iface}, group{zoned, &iface})
	}
	if len(groups) == 0 {
		return []group{{addr: group4}}
	}
	return groups
}

// queryMDNS asks all groups for the addresses of name, and returns them with
// IPv4 first. It is the one-shot query of RFC 6762, section 5.1: it is sent from
// an ordinary port, so answers come straight back, and it does not compete with
// a local responder for port 5353.
func queryMDNS(ctx context.Context, name string, groups []group) ([]string, error) {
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
	report := func(addr netip.Addr) {
		mu.Lock()
		defer mu.Unlock()
		if len(found) == 0 {
			time.AfterFunc(gatherTime, stop)
		}
		found = append(found, addr)
	}
	errs := make([]error, len(groups))
	for i, g := range groups {
		askers.Go(func() { errs[i] = q.ask(asking, g, report) })
	}
	askers.Wait()

	askedSomewhere := slices.Contains(errs, nil)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(found) == 0 && askedSomewhere:
		return nil, ErrNoAnswer
	case len(found) == 0:
		return nil, fmt.Errorf("%w: %w", ErrNoNetwork, errors.Unwrap(errs[0]))
	}
	slices.SortFunc(found, netip.Addr.Compare)
	var addrs []string
	for _, addr := range slices.Compact(found) {
		addrs = append(addrs, addr.String())
	}
	return addrs, nil
}

// question asks for the addresses of a name, with one packet for IPv4 addresses and one for IPv6.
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
	// Closing the socket is what interrupts a read.
	stopWatching := context.AfterFunc(ctx, func() { conn.Close() })
	defer stopWatching()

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
				break // the round is over, or the socket is closed
			}
			if from.Port() != g.addr.Port() {
				continue // RFC 6762, section 6: a response comes from the mDNS port
			}
			for _, addr := range q.answers(buffer[:n]) {
				if addr.IsLinkLocalUnicast() && g.iface != nil {
					addr = addr.WithZone(g.iface.Name)
				}
				report(addr)
			}
		}
	}
	return nil
}

// open returns a socket on a free port, whose multicasts leave by the group's interface.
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
func (q question) answers(packet []byte) []netip.Addr {
	var p dnsmessage.Parser
	header, err := p.Start(packet)
	if err != nil || !header.Response || header.ID != q.id {
		return nil
	}
	if err := p.SkipAllQuestions(); err != nil {
		return nil
	}
	var addrs []netip.Addr
	for {
		record, err := p.Answer()
		if err != nil {
			return addrs // the last record has been read, or the rest is malformed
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

package resolve

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/net/dns/dnsmessage"
)

func record(name, addr string, ttl uint32) dnsmessage.Resource {
	r := dnsmessage.Resource{Header: dnsmessage.ResourceHeader{Name: dnsmessage.MustNewName(name), Class: dnsmessage.ClassINET, TTL: ttl}}
	if ip := netip.MustParseAddr(addr); ip.Is4() {
		r.Body = &dnsmessage.AResource{A: ip.As4()}
	} else {
		r.Body = &dnsmessage.AAAAResource{AAAA: ip.As16()}
	}
	return r
}

func answer(t testing.TB, id uint16, records ...dnsmessage.Resource) []byte {
	packet, err := (&dnsmessage.Message{Header: dnsmessage.Header{ID: id, Response: true}, Answers: records}).Pack()
	if err != nil {
		t.Error(err)
	}
	return packet
}

// The responder is on loopback, in place of the multicast group.
func TestQueryAsksAgainAndTakesOnlyItsAnswer(t *testing.T) {
	responder, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer responder.Close()
	go func() {
		buffer := make([]byte, maxAnswer)
		for heard := 0; ; heard++ {
			n, from, err := responder.ReadFromUDP(buffer)
			var m dnsmessage.Message
			if err != nil || m.Unpack(buffer[:n]) != nil {
				return
			}
			if heard < 2 {
				continue // the first round is lost
			}
			for _, packet := range [][]byte{
				[]byte("junk"),
				answer(t, m.ID+1, record("broker.local.", "192.0.2.9", 10)),
				answer(t, m.ID, record("other.local.", "192.0.2.8", 10), record("broker.local.", "192.0.2.7", 0),
					record("broker.local.", "2001:db8::1", 10), record("Broker.local.", "192.0.2.1", 10)),
			} {
				_, _ = responder.WriteToUDP(packet, from)
			}
		}
	}()
	got, err := queryMDNS(t.Context(), "broker.local.", []group{{addr: responder.LocalAddr().(*net.UDPAddr).AddrPort()}})
	if want := []string{"192.0.2.1", "2001:db8::1"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func FuzzAnswers(f *testing.F) {
	f.Add(answer(f, 1, record("a.local.", "192.0.2.1", 10), record("a.local.", "fe80::1", 10)))
	f.Fuzz(func(t *testing.T, packet []byte) {
		for _, addr := range (question{id: 1, name: "a.local."}).answers(packet) {
			if !addr.IsValid() {
				t.Error("an address is not valid")
			}
		}
	})
}

func TestRace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, second := errors.New("first"), errors.New("second")
		after := func(d time.Duration, value int, err error) attempt[int] {
			return func(context.Context) (int, error) {
				time.Sleep(d)
				return value, err
			}
		}
		discarded, began := make(chan int, 1), time.Now()
		got, errs := race(t.Context(), time.Second,
			[]attempt[int]{after(time.Hour, 1, nil), after(0, 2, first), after(0, 3, nil)}, func(n int) { discarded <- n })
		if took := time.Since(began); got != 3 || errs != nil || took != time.Second || <-discarded != 1 {
			t.Errorf("got %d, %v after %v", got, errs, took)
		}
		_, errs = race(t.Context(), time.Second, []attempt[int]{after(time.Hour, 0, first), after(0, 0, second)}, nil)
		if !slices.Equal(errs, []error{first, second}) {
			t.Errorf("got %v", errs)
		}
	})
}

package client

import (
	"io"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

// The cases run at the real limits, on a made-up clock.
func TestWatchdog(t *testing.T) {
	const step, never = DefaultPatience / checksPerPatience, time.Hour
	pongs := func(s uint64) uint64 { return s / 10 * 30 } // the bytes of two answers to pings in each keep-alive, under TLS
	for name, c := range map[string]struct {
		patience time.Duration
		// size is that of the open request, or -1 for none.
		size int
		// at gives the traffic after s seconds.
		at   func(s uint64) traffic
		want time.Duration
	}{
		"an idle link":             {0, -1, func(s uint64) traffic { return traffic{read: pongs(s)} }, never},
		"a dead idle link":         {0, -1, func(uint64) traffic { return traffic{} }, 30 * time.Second},
		"a download at 1 kbit/s":   {0, 0, func(s uint64) traffic { return traffic{read: 125 * s} }, never},
		"an upload at 1 kbit/s":    {0, 8 << 20, func(s uint64) traffic { return traffic{delivered: 125 * s} }, never},
		"only pings":               {0, 0, func(s uint64) traffic { return traffic{read: pongs(s), delivered: pongs(s)} }, 15 * time.Second},
		"only pings, for long":     {10 * time.Minute, 0, func(s uint64) traffic { return traffic{read: pongs(s)} }, 10 * time.Minute},
		"a frozen broker's kernel": {0, 80, func(s uint64) traffic { return traffic{delivered: 1000 * s} }, 20 * time.Second},
		"80 kB in a tunnel":        {0, 80_000, func(uint64) traffic { return traffic{} }, 25 * time.Second},
		"8 MiB on a dead link":     {0, 8 << 20, func(uint64) traffic { return traffic{} }, time.Minute},
	} {
		var open request
		if c.size >= 0 {
			open = request{token: &mqtt.DummyToken{}, size: c.size}
		}
		var start time.Time
		dog := newWatchdog(max(c.patience, DefaultPatience), start)
		var lasted time.Duration
		for ; lasted < never; lasted += step {
			dog.observe(sample{at: start.Add(lasted), traffic: c.at(uint64(lasted / time.Second)), oldest: open})
			if dog.stall() != nil {
				break
			}
		}
		if lasted != c.want {
			t.Errorf("%s lasted %v, want %v", name, lasted, c.want)
		}
	}
}

func TestAPauseOfOurOwnIsNoStall(t *testing.T) {
	const step, pause = DefaultPatience / checksPerPatience, time.Hour
	for want, open := range map[time.Duration]request{15 * time.Second: {token: &mqtt.DummyToken{}}, 27500 * time.Millisecond: {}} {
		var start time.Time
		dog := newWatchdog(DefaultPatience, start)
		dog.observe(sample{at: start, oldest: open})
		lasted := time.Duration(0)
		for ; lasted < pause; lasted += step {
			dog.observe(sample{at: start.Add(pause + lasted), oldest: open})
			if dog.stall() != nil {
				break
			}
			if !dog.pingDue() {
				t.Fatal("no ping is due after the pause")
			}
		}
		if lasted > want || lasted < want-2*step {
			t.Errorf("it lasted %v after the pause, want nearly %v", lasted, want)
		}
	}
}

func TestAHangUpIsExplainedBeforePahoReturns(t *testing.T) {
	c := &Conn{lifetime: t.Context()}
	_, _ = c.submit(request{what: "a message", topic: "t", size: 2000}, func() mqtt.Token {
		if err := c.explainLoss(io.EOF); !strings.Contains(err.Error(), "2000 bytes on t; check its limit") {
			t.Errorf("got %v", err)
		}
		return answeredToken()
	})
}

type doneToken struct {
	mqtt.Token
	done chan struct{}
}

func (t *doneToken) Done() <-chan struct{} { return t.done }
func (*doneToken) Error() error            { return nil }

func answeredToken() mqtt.Token {
	t := &doneToken{done: make(chan struct{})}
	close(t.done)
	return t
}

func TestTrackingARequestAllocatesNothing(t *testing.T) {
	var pending pendingRequests
	r := request{token: answeredToken(), topic: "t", size: 1}
	if n := testing.AllocsPerRun(100, func() {
		pending.add(r)
		pending.prune()
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

package client

import (
	"fmt"
	"slices"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	// checksPerPatience makes the watchdog look every 2.5 s by default.
	checksPerPatience = 6
	// chatter is more bytes than the pings of one keep-alive period take on any
	// transport. A broker that only answers pings makes no progress.
	chatter = 256
	// slowByteTime is the time of a byte at 64 kbit/s.
	slowByteTime = time.Second / 8000
	// A tunnel or a proxy takes a message in at once and passes it on unseen, so
	// a large one gets the time that it takes on a slow link, within this bound.
	unseenPatiences = 3
)

func checkInterval(patience time.Duration) time.Duration {
	return min(patience, DefaultPatience) / checksPerPatience
}

// keepAlive is the longest that a connection goes without sending: 20 s by default.
func keepAlive(patience time.Duration) time.Duration { return min(patience, DefaultPatience) * 4 / 3 }

// declaredKeepAlive is what the broker is told. No ping can pass a message that
// is on its way, and some brokers count only whole packets as a sign of life.
func declaredKeepAlive(patience time.Duration, largest int) time.Duration {
	const longest = 20 * time.Minute
	return max(keepAlive(patience), time.Second, min(2*time.Duration(largest)*slowByteTime, longest))
}

// request is a packet that the broker must answer.
type request struct {
	token mqtt.Token
	// what names it in an error. A message also has a topic and a size.
	what, topic string
	size        int
}

func (r request) answered() bool { return finished(r.token) && r.token.Error() == nil }

func (r request) String() string {
	if r.topic == "" {
		return r.what
	}
	return fmt.Sprintf("%s of %d bytes on %s", r.what, r.size, r.topic)
}

func finished(t mqtt.Token) bool {
	select {
	case <-t.Done():
		return true
	default:
		return false
	}
}

// ledger lists the requests that wait for the broker, oldest first.
type ledger struct {
	mu   sync.Mutex
	open []request
	// largest is the size of the largest message that the broker has taken.
	largest int
	// boldest is the largest that it was offered.
	boldest request
}

// offer comes before paho has the request, since the broker may hang up at once.
func (l *ledger) offer(r request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if r.size > l.boldest.size {
		l.boldest = r
	}
}

func (l *ledger) add(r request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open = append(l.open, r)
}

// review strikes off what has been answered, and returns the oldest of the rest.
func (l *ledger) review() (oldest request, answers bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open = slices.DeleteFunc(l.open, func(r request) bool {
		if !r.answered() {
			return false
		}
		answers, l.largest = true, max(l.largest, r.size)
		return true
	})
	if len(l.open) > 0 {
		oldest = l.open[0]
	}
	return oldest, answers
}

// suspect returns the request that a broker most likely hung up over, if any:
// a message larger than all that it took, or else the oldest.
func (l *ledger) suspect() (r request, outsized bool) {
	r, _ = l.review()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.boldest.size > l.largest {
		return l.boldest, true
	}
	return r, false
}

// watch ends the connection when it stalls, and keeps it alive otherwise. It
// samples counters, so that a message costs no timer and no system call.
func (c *Conn) watch(w *wire) {
	ticker := time.NewTicker(checkInterval(c.patience))
	defer ticker.Stop()
	dog := newWatchdog(c.patience, time.Now())
	for {
		select {
		case <-c.life.Done():
			return
		case <-ticker.C:
		}
		oldest, answers := c.ledger.review()
		ping, err := dog.check(time.Now(), w.traffic(), oldest, answers)
		if err != nil {
			c.end(err)
			return
		}
		// paho sends no ping while its last is unanswered, and the answer may be
		// behind minutes of download, in which the broker would give up on us.
		if s := c.stream.Load(); ping && s != nil && c.pinging.CompareAndSwap(false, true) {
			go func() {
				defer c.pinging.Store(false)
				_ = packets.NewControlPacket(packets.Pingreq).Write(s) // paho's reader reports a broken connection
			}()
		}
	}
}

// watchdog tells a slow connection from one that is stuck.
type watchdog struct {
	patience time.Duration
	last     traffic
	checked  time.Time
	// heard, spoke and advanced are when a byte last came, when one last went,
	// and when the requests last made progress.
	heard, spoke, advanced time.Time
	// mark is what progress is measured from, and marked is when it was set.
	mark   traffic
	marked time.Time
	// oldest is the request whose turn it is, and turn the bytes delivered before it.
	oldest mqtt.Token
	turn   uint64
}

func newWatchdog(patience time.Duration, now time.Time) *watchdog {
	return &watchdog{patience: patience, checked: now, heard: now, spoke: now, advanced: now, marked: now}
}

// check takes a sample, the oldest open request if there is one, and whether any
// was answered since the last sample. It says whether a ping is due.
func (d *watchdog) check(now time.Time, t traffic, oldest request, answers bool) (ping bool, err error) {
	// While this program was stopped or starved it could not have heard the broker.
	if absence := now.Sub(d.checked) - 2*checkInterval(d.patience); absence > 0 {
		d.heard, d.advanced = d.heard.Add(absence), d.advanced.Add(absence)
	}
	d.checked = now

	fresh := oldest.token != d.oldest
	if fresh {
		d.oldest, d.turn = oldest.token, d.last.delivered
	}
	// The kernel of a frozen broker still takes bytes, so only the oldest request's count.
	sending := t.delivered > d.mark.delivered+chatter && d.last.delivered < d.turn+uint64(oldest.size)
	receiving := t.read > d.mark.read+chatter
	progress := fresh || answers || sending || receiving
	if progress {
		d.advanced = now
	}
	if progress || now.Sub(d.marked) > keepAlive(d.patience) {
		d.mark, d.marked = t, now
	}
	if t.read != d.last.read {
		d.heard = now
	}
	if t.written != d.last.written {
		d.spoke = now
	}
	d.last = t

	if oldest.token != nil {
		unseen := min(time.Duration(oldest.size)*slowByteTime, unseenPatiences*d.patience)
		if now.Sub(d.advanced) >= d.patience+unseen {
			return false, fmt.Errorf("%w %s: nothing has moved for %v", ErrStalled, oldest, (d.patience + unseen).Round(d.patience/15))
		}
	} else if now.Sub(d.heard) >= keepAlive(d.patience)+d.patience*2/3 {
		return false, fmt.Errorf("%w a ping; it or the network is down", ErrStalled)
	}
	// A write is seen up to one check late, so the ping goes that much sooner.
	return now.Sub(d.spoke) >= keepAlive(d.patience)*7/8, nil
}

package client

import (
	"fmt"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	// checksPerPatience makes the watchdog take a sample every 2.5 s by default.
	checksPerPatience = 6
	// pingTraffic is more bytes than the pings of one keep-alive period take on any
	// transport. Less traffic is not progress: a stuck broker may still answer pings.
	pingTraffic = 256
	// slowByteTime is how long a byte takes on the slowest link that we allow for, 64 kbit/s.
	slowByteTime = time.Second / 8000
	// maxTunnelPatiences bounds the extra time for a large message, in multiples of the patience.
	maxTunnelPatiences = 3
	// maxDeclaredKeepAlive bounds how long the broker takes to notice that we are gone.
	maxDeclaredKeepAlive = 20 * time.Minute
)

// checkInterval is the time between two samples.
func checkInterval(patience time.Duration) time.Duration {
	return min(patience, DefaultPatience) / checksPerPatience
}

// keepAlive is the longest that a connection goes without sending: 20 s by default.
func keepAlive(patience time.Duration) time.Duration {
	return min(patience, DefaultPatience) * 4 / 3
}

// declaredKeepAlive is the keep-alive that the broker is told. It allows for a
// slow upload of the largest message, because a ping cannot overtake a message,
// and some brokers count only whole packets as a sign of life.
func declaredKeepAlive(patience time.Duration, largest int) time.Duration {
	const shortest = time.Second // MQTT counts whole seconds, and 0 means no keep-alive
	uploadTime := time.Duration(largest) * slowByteTime
	forUpload := min(2*uploadTime, maxDeclaredKeepAlive)
	return max(keepAlive(patience), shortest, forUpload)
}

// watch pings the broker while the connection is idle, and ends the connection
// when it stalls. It samples counters on a ticker, so that a message costs no
// timer and no system call of its own.
func (c *Conn) watch(socket *countingSocket) {
	ticker := time.NewTicker(checkInterval(c.patience))
	defer ticker.Stop()
	dog := newWatchdog(c.patience, time.Now())
	for {
		select {
		case <-c.lifetime.Done():
			return
		case <-ticker.C:
		}
		answered := c.pending.prune()
		dog.observe(sample{
			at:       time.Now(),
			traffic:  socket.traffic(),
			oldest:   c.pending.oldest(),
			answered: answered > 0,
		})
		if err := dog.stall(); err != nil {
			c.end(err)
			return
		}
		if dog.pingDue() {
			c.ping()
		}
	}
}

// ping sends a PINGREQ in the background, bypassing paho. paho sends no ping
// while its last one is unanswered, and that answer may be queued behind minutes
// of download, during which the broker would give up on us.
func (c *Conn) ping() {
	stream := c.stream.Load()
	if stream == nil {
		return
	}
	alreadyPinging := c.pinging.Swap(true)
	if alreadyPinging {
		return
	}
	go func() {
		defer c.pinging.Store(false)
		_ = packets.NewControlPacket(packets.Pingreq).Write(stream) // paho's reader reports a broken connection
	}()
}

// sample is the state of a connection at one moment.
type sample struct {
	at      time.Time
	traffic traffic
	// oldest is the request that has waited longest, or the zero request.
	oldest request
	// answered is set if the broker has answered a request since the previous sample.
	answered bool
}

// watchdog tells a slow connection from a stuck one. It does no I/O and reads
// no clock: it knows only the samples that it is given.
type watchdog struct {
	patience time.Duration
	// latest is the most recent sample.
	latest sample

	// These are the times of the samples that last showed a byte read, a byte
	// written, and progress on the pending requests.
	lastRead, lastWrite, lastProgress time.Time

	// baseline is the traffic that progress is measured from. It is renewed at
	// least once in each keep-alive period, so that pings never add up to progress.
	baseline   traffic
	baselineAt time.Time
	// oldestStart is how many bytes had been delivered when the oldest request became the oldest.
	oldestStart uint64
}

func newWatchdog(patience time.Duration, now time.Time) *watchdog {
	return &watchdog{
		patience:     patience,
		latest:       sample{at: now},
		lastRead:     now,
		lastWrite:    now,
		lastProgress: now,
		baselineAt:   now,
	}
}

// observe takes in the next sample.
func (d *watchdog) observe(s sample) {
	d.discountPause(s.at)

	oldestChanged := s.oldest.token != d.latest.oldest.token
	if oldestChanged {
		d.oldestStart = d.latest.traffic.delivered
	}
	progress := oldestChanged || s.answered || d.isUploading(s) || d.isDownloading(s)
	if progress {
		d.lastProgress = s.at
	}
	if progress || s.at.Sub(d.baselineAt) > keepAlive(d.patience) {
		d.baseline = s.traffic
		d.baselineAt = s.at
	}

	if s.traffic.read != d.latest.traffic.read {
		d.lastRead = s.at
	}
	if s.traffic.written != d.latest.traffic.written {
		d.lastWrite = s.at
	}
	d.latest = s
}

// discountPause keeps time in which this program was suspended or starved from
// counting against the broker. Such a pause shows as a sample that comes late.
func (d *watchdog) discountPause(now time.Time) {
	pause := now.Sub(d.latest.at) - 2*checkInterval(d.patience)
	if pause > 0 {
		d.lastRead = d.lastRead.Add(pause)
		d.lastProgress = d.lastProgress.Add(pause)
	}
}

// isUploading reports whether the oldest request's own bytes are still moving.
// Later bytes prove nothing, because the kernel of a frozen broker accepts them too.
func (d *watchdog) isUploading(s sample) bool {
	moving := s.traffic.delivered > d.baseline.delivered+pingTraffic
	oldestEnd := d.oldestStart + uint64(s.oldest.size)
	return moving && d.latest.traffic.delivered < oldestEnd
}

// isDownloading reports whether more than pings is arriving. The answer to a
// request may be queued behind it.
func (d *watchdog) isDownloading(s sample) bool {
	return s.traffic.read > d.baseline.read+pingTraffic
}

// stall returns an error that wraps [ErrStalled] if the connection was stuck at the latest sample.
func (d *watchdog) stall() error {
	now, oldest := d.latest.at, d.latest.oldest
	if oldest.token == nil {
		// A ping goes out within the keep-alive, and its answer gets 10 s by default.
		limit := keepAlive(d.patience) + d.patience*2/3
		if now.Sub(d.lastRead) >= limit {
			return fmt.Errorf("%w a ping; it or the network is down", ErrStalled)
		}
		return nil
	}

	// A tunnel or a proxy accepts a whole message at once and forwards it where
	// our counters cannot see, so a large one also gets its time on a slow link.
	tunnelTime := min(time.Duration(oldest.size)*slowByteTime, maxTunnelPatiences*d.patience)
	limit := d.patience + tunnelTime
	if now.Sub(d.lastProgress) >= limit {
		precision := d.patience / 15 // a second by default
		return fmt.Errorf("%w %s: nothing has moved for %v", ErrStalled, oldest, limit.Round(precision))
	}
	return nil
}

// pingDue reports whether to send a ping now. A write is noticed up to one
// sample late, so the ping goes out that much before the keep-alive is over.
func (d *watchdog) pingDue() bool {
	return d.latest.at.Sub(d.lastWrite) >= keepAlive(d.patience)-checkInterval(d.patience)
}

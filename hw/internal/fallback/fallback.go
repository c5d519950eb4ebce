// Package fallback keeps track of the improvements that a driver can do without.
//
// The vendors' libraries send one write at a time and read almost nothing back,
// so they are no evidence that a real chip takes more than that. Whatever a
// driver does beyond it is an [Improvement], with a plainer way to fall back on.
//
// Every improvement follows the same two rules. It is switched off only after it
// has failed [Tries] times in a row, while the chip answered plain transfers in
// between. And it is tried again later, so that a fault of the bus which looked
// like a flaw of the chip does not last.
package fallback

import (
	"time"

	"ledagent/hw"
)

// Tries is how often an improvement must fail in a row to be switched off.
const Tries = 3

// The wait before an improvement is tried again doubles at each failure.
const (
	firstWait   = 4 * time.Second
	longestWait = 10 * time.Minute
)

// Improvement is one thing that a driver can do without. It starts out on.
type Improvement struct {
	description hw.Fallback

	off     bool
	wait    time.Duration
	retryAt time.Time
}

// New returns an improvement. Name and loss are as in [hw.Fallback].
func New(name, loss string) Improvement {
	return Improvement{description: hw.Fallback{Name: name, Loss: loss}}
}

// IsOff reports whether the improvement is switched off.
func (i *Improvement) IsOff() bool { return i.off }

// MayTry reports whether the improvement is on, or has been off for long enough
// to be tried again.
func (i *Improvement) MayTry() bool { return !i.off || !time.Now().Before(i.retryAt) }

// SwitchOn notes that the improvement works. The wait keeps its length for a
// while, so one that fails again and again is tried ever more rarely.
func (i *Improvement) SwitchOn() { i.off = false }

// SwitchOff notes that the improvement does not work, and sets when to try it again.
func (i *Improvement) SwitchOff() {
	workedForLong := !i.off && time.Since(i.retryAt) > longestWait
	if workedForLong {
		i.wait = 0 // The earlier failures had another cause.
	}
	i.off = true
	i.wait = min(max(2*i.wait, firstWait), longestWait)
	i.retryAt = time.Now().Add(i.wait)
}

// List describes those of the improvements that are off.
func List(improvements ...*Improvement) []hw.Fallback {
	var list []hw.Fallback
	for _, i := range improvements {
		if i.off {
			list = append(list, i.description)
		}
	}
	return list
}

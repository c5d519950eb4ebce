package command

import (
	"cmp"
	"errors"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

const (
	maxRepeat   = 1000
	maxPriority = 1_000_000
)

// Notify queues a notification.
type Notify struct {
	Notice *picture.Notice
	// Name, if not empty, makes it replace a queued notification of the same name.
	Name string
	// Priority orders the queue. A higher one goes first.
	Priority int
	// Sticky keeps it until it is dismissed.
	Sticky bool
	// Wake shows it on a panel that is off.
	Wake bool
	// TTL is how long it may wait unseen, or zero if the payload did not say.
	TTL time.Duration
}

func (*Notify) traits() Traits { return Traits{Momentary: true, Follows: true} }
func (n *Notify) pixels() int  { return n.Notice.Pixels() }

// Dismiss removes the notification of that name, or with All every one.
type Dismiss struct {
	Name string
	All  bool
}

func (d *Dismiss) traits() Traits { return Traits{Momentary: d.All, Follows: true} }

// parseNotify reads the payload of notify/set, which gives a [Notify] or a [Dismiss].
func (p *parser) parseNotify(o *lenient.Object) (Action, error) {
	card, hasParts := p.readCard(o)
	notice := &picture.Notice{Card: card}
	n := &Notify{Notice: notice}
	var dismiss *Dismiss
	lenient.Field(o, "duration", &notice.Duration, lenient.Seconds(maxDuration))
	lenient.Field(o, "repeat", &notice.Repeat, lenient.Int(0, maxRepeat))
	lenient.Field(o, "sticky", &n.Sticky, lenient.Bool)
	lenient.Field(o, "priority", &n.Priority, lenient.Int(-maxPriority, maxPriority))
	lenient.Field(o, "name", &n.Name, readName)
	lenient.Field(o, "ttl", &n.TTL, lenient.Seconds(maxTTL))
	lenient.Field(o, "wake", &n.Wake, lenient.Bool)
	lenient.Field(o, "dismiss", &dismiss, readDismiss)
	if err := o.Done(); err != nil {
		return nil, err
	}

	if dismiss != nil {
		// {"dismiss":true,"name":"door"} dismisses only "door", and not every notification.
		name := cmp.Or(dismiss.Name, n.Name)
		// The card is never shown, so there is nothing to decode or to warn of.
		p.cmd.Cost = 0
		p.cmd.load = nil
		p.cmd.Warnings = nil
		return &Dismiss{Name: name, All: name == ""}, nil
	}
	if !hasParts {
		return nil, errors.New(`a notification needs "text" or "image", or an "icon", "progress", "countdown" or "time"`)
	}
	if !n.Sticky && !card.CountdownEnd().IsZero() {
		// The notice's length depends on its image, if it has one.
		format, now := p.format, p.now
		p.cmd.warnOnLoad = func(c *Command) { warnIfCountdownIsCutShort(c, notice, format, now) }
	}
	return n, nil
}

// warnIfCountdownIsCutShort warns if a notice that shows as soon as it is due ends before its countdown.
func warnIfCountdownIsCutShort(c *Command, notice *picture.Notice, f picture.Format, now time.Time) {
	start := now
	if c.At.After(now) {
		start = c.At
	}
	length := notice.Length(f, start, start)
	if start.Add(length).Before(notice.CountdownEnd()) {
		c.Warn(`the notification ends after %g s, before its countdown does: give it a longer "duration", or make it "sticky"`,
			length.Round(100*time.Millisecond).Seconds())
	}
}

// readDismiss reads a name, or true for all. For false it returns nil. The other
// spellings of a boolean, such as "1" and "on", are names here.
func readDismiss(v any) (*Dismiss, error) {
	switch lenient.Word(v) {
	case "true":
		return &Dismiss{All: true}, nil
	case "false":
		return nil, nil
	case "":
		return nil, errors.New("expected a notification's name, or true for all")
	}
	name, err := readName(v)
	return &Dismiss{Name: name}, err
}

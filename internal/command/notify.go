package command

import (
	"cmp"
	"errors"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// Notify queues a notification.
type Notify struct {
	Notice       *picture.Notice
	Name         string
	Priority     int
	Sticky, Wake bool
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

func (p *parser) notify(o *lenient.Object) (Action, error) {
	card, hasParts := p.card(o)
	notice := &picture.Notice{Card: card}
	n := &Notify{Notice: notice}
	var dismiss *Dismiss
	lenient.Field(o, "duration", &notice.Duration, lenient.Seconds(maxSpan))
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
		// {"dismiss":true,"name":"door"} must not take others' notifications with it.
		name := cmp.Or(dismiss.Name, n.Name)
		p.cmd.Cost, p.cmd.load, p.cmd.Warnings = 0, nil, nil // Its card is not shown.
		return &Dismiss{Name: name, All: name == ""}, nil
	}
	if !hasParts {
		return nil, errors.New(`a notification needs "text" or "image", or an "icon", "progress" or "countdown"`)
	}
	return n, nil
}

// readDismiss takes only true and false as such: "1" and "on" may be names.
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

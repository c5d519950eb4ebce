package fleet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"ledagent/internal/command/lenient"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// contents are the commands that replace each other on a panel.
var contents = []topics.Command{topics.Frame, topics.Text, topics.Draw}

func (r Request) replacesContent() bool { return r.Retain && slices.Contains(contents, r.to.Command) }

// clearOtherContent deletes what else the broker retains for the target to show,
// since a new agent could not tell which is the newest.
func (d *delivery) clearOtherContent(ctx context.Context) error {
	base := d.request.base(d.prefix)
	var blanks []client.Message
	for _, other := range contents {
		if other != d.request.to.Command {
			blanks = append(blanks, client.Message{Topic: base.Command(other), Retained: true})
		}
	}
	err := d.publish(ctx, blanks...)
	if err == nil {
		err = d.clearEffect(ctx, base.Command(topics.Light))
	}
	if err != nil {
		return fmt.Errorf("the command is retained, but so may other content be: %w", err)
	}
	return nil
}

// clearEffect takes the effect out of a retained light command, if it may read that.
func (d *delivery) clearEffect(ctx context.Context, topic string) error {
	if err := d.ask(ctx, topic); errors.Is(err, client.ErrRefused) {
		return nil
	} else if err != nil {
		return err
	}
	if err := d.settle(ctx, always); err != nil {
		return err
	}
	var light []byte
	d.locked(func() { light = d.light })
	if rest, ok := withoutEffect(light); ok {
		return d.publish(ctx, client.Message{Topic: topic, Payload: rest, Retained: true})
	}
	return nil
}

// withoutEffect returns the rest of a light command that has an effect, or nil
// if nothing is left. One that toggles or flashes is never replayed, and so stays.
func withoutEffect(light []byte) (rest []byte, ok bool) {
	v, err := lenient.JSON(lenient.Text(light))
	if err != nil {
		return nil, false
	}
	o := lenient.NewObject(v)
	fields := o.Rest()
	if o.Err() != nil || !o.Has("effect") || o.Has("flash") || lenient.Word(fields["state"]) == "toggle" {
		return nil, false
	}
	// The ttl is the effect's, and a result with the id would mislead its sender.
	for _, key := range []string{"effect", "ttl", "id"} {
		delete(fields, key)
	}
	if !slices.ContainsFunc([]string{"state", "brightness", "color"}, o.Has) {
		return nil, true
	}
	rest, err = json.Marshal(fields)
	return rest, err == nil
}

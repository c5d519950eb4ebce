package fleet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/command/lenient"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// contentCommands are the commands that replace each other on a panel. An
// effect does too, but it is a part of the light command.
var contentCommands = []topics.Command{topics.Frame, topics.Text, topics.Draw}

// isRetainedContent reports whether the request makes other retained content obsolete.
func (r Request) isRetainedContent() bool {
	return r.Retain && slices.Contains(contentCommands, r.to.Command)
}

// clearOtherContent deletes the other content that the broker retains for the
// target. Retained messages carry no time, so a new agent that got several
// could not tell which is the newest.
func (d *delivery) clearOtherContent(ctx context.Context) error {
	base := d.request.base(d.prefix)
	var deletions []client.Message
	for _, other := range contentCommands {
		if other != d.request.to.Command {
			deletions = append(deletions, deletion(base.Command(other)))
		}
	}
	err := d.publish(ctx, deletions...)
	if err == nil {
		err = d.clearEffect(ctx, base.Command(topics.Light))
	}
	if err != nil {
		return fmt.Errorf("the command is retained, but so may other content be: %w", err)
	}
	return nil
}

// clearEffect takes the effect out of the light command that is retained on a
// topic. It does nothing if the broker does not let this user read the topic.
func (d *delivery) clearEffect(ctx context.Context, topic string) error {
	err := d.subscribeEach(ctx, topic)
	if errors.Is(err, client.ErrRefused) {
		return nil
	}
	if err != nil {
		return err
	}
	if err := d.awaitReplay(ctx, alwaysComplete); err != nil {
		return err
	}
	light := locked(d.session, func() []byte { return d.retainedLight })
	rest, changed := withoutEffect(light)
	if !changed {
		return nil
	}
	return d.publish(ctx, client.Message{Topic: topic, Payload: rest, Retained: true})
}

// withoutEffect returns a light command without its effect, or nil if nothing
// else is in it. changed is false if the command should stay as it is: it has
// no effect, or it is momentary, as a toggle is, so that agents ignore it in a replay.
func withoutEffect(light []byte) (rest []byte, changed bool) {
	value, err := lenient.JSON(lenient.Text(light))
	if err != nil {
		return nil, false
	}
	object := lenient.NewObject(value)
	fields := object.Rest()
	if object.Err() != nil || !object.Has("effect") {
		return nil, false
	}
	if isMomentary(light) {
		return nil, false
	}
	if !slices.ContainsFunc([]string{"state", "brightness", "color"}, object.Has) {
		return nil, true
	}
	// The ttl is the effect's. The id goes too, since its sender would take a
	// second result for the answer to the original command.
	for _, key := range []string{"effect", "ttl", "id"} {
		delete(fields, key)
	}
	rest, err = json.Marshal(fields)
	return rest, err == nil
}

// isMomentary reports whether agents ignore a light command in a replay.
func isMomentary(light []byte) bool {
	// No key of a light command depends on the panel.
	parsed, err := command.Panel{}.Parse(command.Source{Name: topics.Light, Payload: light}, time.Now())
	return err == nil && parsed.Momentary
}

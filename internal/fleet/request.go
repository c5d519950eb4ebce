package fleet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ledagent/internal/command"
	"ledagent/internal/command/lenient"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// Request is a command that is ready to be sent.
//
// A panel publishes the results of every sender's commands on one topic, so a
// request needs an id by which to know its own. Usually the id goes into the
// payload. A payload that has no room for one, such as an image of nearly the
// largest size, is fenced instead: it is sent between two harmless commands
// that have ids, and a refusal that comes between their results is its own.
type Request struct {
	// Retain asks the broker to keep the command for agents that come later.
	Retain bool

	to      topics.Address
	payload []byte
	// id is the payload's, or if the request is fenced, the closing fence's.
	id     string
	fenced bool
}

// NewRequest prepares a command for a target, which is agent/panel or
// group/name. To give the payload an id, it may rewrite it as the JSON object
// that means the same.
func NewRequest(target, name string, payload []byte) (Request, error) {
	to, err := parseAddress(target, name)
	if err != nil {
		return Request{}, err
	}
	if len(payload) > topics.MaxPayload {
		return Request{}, errors.New("the payload is over the limit of 8 MiB")
	}
	if len(payload) == 0 {
		return Request{to: to}, nil // a deletion, which has no result
	}
	if ownID := command.ID(payload); ownID != "" && lenient.IsJSON(payload) {
		return Request{to: to, payload: payload, id: ownID}, nil
	}

	fields, err := asObject(to.Command, payload)
	if err != nil {
		return Request{}, err
	}
	id := "send-" + randomID()
	tagged, ok := encodeWithID(fields, id)
	if !ok {
		return Request{to: to, payload: payload, id: id, fenced: true}, nil
	}
	return Request{to: to, payload: tagged, id: id}, nil
}

// CommandNames lists the commands as a user types them, separated by commas.
func CommandNames() string {
	var names []string
	for _, c := range topics.Commands() {
		switch c {
		case topics.Light:
			names = append(names, "set")
		case topics.Page:
			names = append(names, string(c)+"/NAME")
		default:
			names = append(names, string(c))
		}
	}
	return strings.Join(names, ", ")
}

// parseAddress reads a target and a command's name as the user typed them.
func parseAddress(target, name string) (topics.Address, error) {
	word, page, _ := strings.Cut(name, "/")
	c := topics.Command(strings.ToLower(word))
	if c == "set" {
		c = topics.Light // as its topic calls it
	}
	if !slices.Contains(topics.Commands(), c) || (page != "" && c != topics.Page) {
		return topics.Address{}, fmt.Errorf("unknown command %q; the commands are %s", name, CommandNames())
	}
	first, second, err := splitTarget(target)
	if err != nil {
		return topics.Address{}, fmt.Errorf("the target %q is not agent/panel or group/name: %w", target, err)
	}
	if c == topics.Page {
		if err := topics.ValidName(page); err != nil {
			return topics.Address{}, fmt.Errorf("the command %q is not page/name: %w", name, err)
		}
	}
	if first == groupLevel {
		return topics.Address{Group: second, Command: c, Page: page}, nil
	}
	return topics.Address{Agent: first, Panel: second, Command: c, Page: page}, nil
}

// splitTarget returns the two names of a target.
func splitTarget(target string) (first, second string, err error) {
	first, second, hasSlash := strings.Cut(target, "/")
	if !hasSlash {
		return "", "", errors.New(`it has no slash; "ledagent fleet" lists the panels`)
	}
	return first, second, errors.Join(topics.ValidName(first), topics.ValidName(second))
}

// messages returns what to publish: the command, between its fences if it needs them.
func (r Request) messages(prefix string) []client.Message {
	base := r.base(prefix)
	m := client.Message{Topic: base.Command(r.to.Command), Payload: r.payload, Retained: r.Retain}
	if r.to.Page != "" {
		m.Topic = base.Page(r.to.Page)
	}
	if !r.fenced {
		return []client.Message{m}
	}
	return []client.Message{fence(base, r.openingFenceID()), m, fence(base, r.id)}
}

// fence returns a command that does nothing but get a result with the id. It
// dismisses a notification that does not exist. It must be a notify command:
// the others can overtake an image that is still being decoded.
func fence(base topics.Base, id string) client.Message {
	payload := fmt.Appendf(nil, `{"id":%q,"dismiss":%q}`, id, id)
	return client.Message{Topic: base.Command(topics.Notify), Payload: payload}
}

func (r Request) openingFenceID() string { return r.id + "-before" }

// base returns the root of the target's topics.
func (r Request) base(prefix string) topics.Base {
	if r.to.Group != "" {
		return topics.Group(prefix, r.to.Group)
	}
	return topics.Panel(prefix, r.to.Agent, r.to.Panel)
}

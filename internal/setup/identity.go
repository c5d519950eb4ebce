package setup

import (
	"context"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/service"
	"ledagent/internal/settings"
)

// tryBroker connects as the agent would. A failure to do so is a connectionError.
//
// The supplied access rules confine an agent to the id that equals its user
// name. With another id it would log in and never be heard, because Mosquitto
// drops forbidden messages in silence. So where only the user name works as the
// id, tryBroker offers to use it.
func (w *wizard) tryBroker(ctx context.Context, s settings.Agent) error {
	id, _, _ := service.ID(s) // if the saved id cannot be read, the best guess will do
	loginErr := tryLogin(ctx, s, id)
	if loginErr != nil && client.CauseOf(loginErr) != client.CauseAccess {
		return loginErr
	}

	username := s.Broker.Username
	couldBeID := username != id && isValidID(username)
	if !couldBeID || mayUseID(ctx, s, id) || !mayUseID(ctx, s, username) {
		return loginErr
	}
	w.say("The broker's access rules let this user run an agent called %q, but not one called %q.", username, id)
	rename, err := w.confirm(ctx, "Call this agent "+username+"?")
	if err != nil {
		return err
	}
	if !rename {
		return loginErr
	}
	return w.file.Set(idVariable, username)
}

// avoidTakenID asks for another id if an agent with this machine's host name is
// online already. Every new Raspberry Pi has the same host name, and two agents
// with one id throw each other off the broker for ever.
func (w *wizard) avoidTakenID(ctx context.Context) error {
	s, err := w.check()
	if err != nil {
		return err
	}
	id, source, _ := service.ID(s)
	if source != service.FromHostName || s.Broker.Embedded {
		return nil
	}
	for isOnline(ctx, s, id) {
		w.say("\nAnother agent on this broker is called %q already.", id)
		id, err = w.askID(ctx)
		if err != nil {
			return err
		}
		if err := w.file.Set(idVariable, id); err != nil {
			return err
		}
	}
	return nil
}

func (w *wizard) askID(ctx context.Context) (string, error) {
	for {
		id, err := w.ask(ctx, "A name for this agent, such as kitchen", "")
		if err != nil || isValidID(id) {
			return id, err
		}
		w.say("Use only a-z, 0-9, _ and -. The name \"group\" is reserved.")
	}
}

// isValidID reports whether an agent can have this id.
func isValidID(id string) bool {
	checked, _, err := settings.Raw{ID: id}.Check()
	return err == nil && id != "" && checked.ID == id
}

package setup

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/internal/settings/envfile"
)

// noUsername is the answer that removes a user name, since an empty one keeps it.
const noUsername = "-"

// retry says which questions a failed connection makes worth asking again.
type retry struct{ address, login bool }

// failures has, for each cause of a failed connection, what to tell the user
// and what to ask again. Any other cause is told in the error's own words, and
// everything is asked again.
var failures = map[client.Cause]struct {
	message string
	retry
}{
	client.CauseLogin:        {"The broker refused this user name or password.", retry{login: true}},
	client.CauseAccess:       {"The broker took the login, but does not let this user read the agent's topics.", retry{login: true}},
	client.CauseUnknownHost:  {"No machine has that name. Check the spelling, or give its IP address.", retry{address: true}},
	client.CauseNoNameServer: {"No name server answers. Check the network, or give the broker's IP address.", retry{address: true}},
	client.CauseNoNetwork:    {"No network leads there. Check this machine's Wi-Fi or cable.", retry{address: true}},
	client.CauseUnreachable:  {"That machine does not answer. Check the address, and that it is switched on.", retry{address: true}},
	client.CauseNotListening: {"That machine answers, but no broker listens on the port. Check that the broker runs.", retry{address: true}},
	client.CauseNotTLS:       {"That port does not speak TLS. Check the port, or use tcp://.", retry{address: true}},
	client.CauseNotMQTT:      {"A web server answers there, but no broker. Check the port and the path.", retry{address: true}},
}

// configureBroker asks for the broker's address and the login until a connection works.
func (w *wizard) configureBroker(ctx context.Context) error {
	w.say("\nThe agent needs an MQTT broker. Home Assistant's is often at homeassistant.local.")
	again := retry{address: true, login: true}
	for {
		if again.address {
			if err := w.askAddress(ctx); err != nil {
				return err
			}
		}
		if w.currentBroker().Embedded {
			return nil // the agent starts it, and it has no login
		}
		if again.login {
			if err := w.askLogin(ctx); err != nil {
				return err
			}
		}
		checked, err := w.check()
		if err != nil {
			return err
		}

		w.say("Connecting to %s...", checked.Broker.Addresses())
		err = w.tryBroker(ctx, checked)
		if err == nil {
			w.say("The broker works.")
			return nil
		}
		failed, isFailure := errors.AsType[connectionError](err)
		if !isFailure || ctx.Err() != nil {
			return err
		}
		again = w.explain(failed)
	}
}

// explain tells the user why a connection failed, and returns what to ask again.
func (w *wizard) explain(err error) retry {
	cause := client.CauseOf(err)
	if failure, ok := failures[cause]; ok {
		w.say("%s\n", failure.message)
		return failure.retry
	}
	w.say("That failed: %v", err)
	if cause == client.CauseCertificate || cause == client.CauseClientCertificate {
		w.say("To use certificates, stop with Ctrl-C, name their files in %s, and run setup again.\n", w.Path)
		return retry{address: true}
	}
	w.say("")
	return retry{address: true, login: true}
}

// parseAddress checks a value of BROKER by itself. Its error never quotes the value.
func parseAddress(address string) (settings.Broker, error) {
	checked, _, err := settings.Raw{Broker: address}.Check()
	return checked.Broker, err
}

// currentBroker returns what BROKER says so far, or the zero value if that is not valid.
func (w *wizard) currentBroker() settings.Broker {
	broker, _ := parseAddress(w.raw().Broker)
	return broker
}

// askAddress asks until it gets a valid value of BROKER.
func (w *wizard) askAddress(ctx context.Context) error {
	// A login in the present address must not be shown, so it moves out first.
	present := w.raw()
	if broker, err := parseAddress(present.Broker); err == nil && strings.Contains(present.Broker, "@") {
		broker.Username = cmp.Or(present.Username, broker.Username)
		if present.Password != "" || present.PasswordFile != "" {
			broker.Password = "" // the agent ignored the one in the address
		}
		if err := w.setAddressAndLogin(broker); err != nil {
			return err
		}
	}
	suggestion := cmp.Or(strings.TrimSpace(w.raw().Broker), "localhost")
	if _, err := parseAddress(suggestion); err != nil {
		suggestion = "" // it is of no use, and any part of it could be a password
	}

	for {
		answer, err := w.ask(ctx, "The broker's address", suggestion)
		if err != nil {
			return err
		}
		broker, err := parseAddress(answer)
		switch {
		case err != nil || answer == "" || envfile.CheckValue(answer) != nil:
			w.say("Give a host name or an IP address, or a URL such as mqtts://broker.example:8883.")
		case strings.Contains(answer, "@"):
			return w.setAddressAndLogin(broker)
		default:
			return w.file.Set(brokerVariable, answer)
		}
	}
}

// setAddressAndLogin writes an address that came with a login as separate settings.
func (w *wizard) setAddressAndLogin(broker settings.Broker) error {
	if err := w.setAll(variable{brokerVariable, broker.Addresses()}, variable{usernameVariable, broker.Username}); err != nil {
		return err
	}
	if broker.Password == "" {
		return nil
	}
	return w.setPassword(broker.Password)
}

// askLogin asks for the user name, and for the password if there is a user.
func (w *wizard) askLogin(ctx context.Context) error {
	present := w.raw().Username
	question := "User name, or Enter for none"
	if present != "" {
		question = "User name, or " + noUsername + " for none"
	}
	username, err := w.askStorable(func() (string, error) { return w.ask(ctx, question, present) })
	if err != nil {
		return err
	}
	if username == noUsername {
		username = ""
	}
	if err := w.file.Set(usernameVariable, username); err != nil {
		return err
	}
	if username == "" {
		return w.setPassword("")
	}
	return w.askPassword(ctx)
}

func (w *wizard) askPassword(ctx context.Context) error {
	present := w.raw()
	question := "Password (not shown)"
	if present.Password != "" || present.PasswordFile != "" {
		question = "Password (not shown), or Enter for the same as before"
	}
	password, err := w.askStorable(func() (string, error) { return w.askSecret(ctx, question) })
	if err != nil || password == "" {
		return err
	}
	return w.setPassword(password)
}

// askStorable repeats a question until the answer is one that a settings file can hold.
func (w *wizard) askStorable(ask func() (string, error)) (string, error) {
	for {
		answer, err := ask()
		if err != nil {
			return "", err
		}
		problem := envfile.CheckValue(answer)
		if problem == nil {
			return answer, nil
		}
		w.say("That cannot be saved: %v.", problem)
	}
}

// setPassword also turns PASSWORD_FILE off, since the agent refuses to have both.
func (w *wizard) setPassword(password string) error {
	if err := w.file.CommentOut(passwordFileVariable); err != nil {
		return err
	}
	return w.file.Set(passwordVariable, password)
}

package web

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"ledagent/internal/panel"
	"ledagent/internal/web/remote"
	"ledagent/topics"
)

// Demo gives the page its controls. Every panel of the agent must be emulated.
type Demo struct {
	// BrokerHost and BrokerPort appear in the mosquitto_pub lines that the page shows.
	BrokerHost, BrokerPort string
	// Remote publishes the page's commands, so that they reach the agent through
	// the broker like anyone else's.
	Remote *remote.Client
}

// loopbackHostOnly refuses a request whose Host header is not a loopback address
// or localhost. This defeats DNS rebinding, in which another site points its own
// name at this machine so that the browser takes it for the page's origin.
func loopbackHostOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := (&url.URL{Host: r.Host}).Hostname()
		if !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
			http.Error(w, "the demo answers only as 127.0.0.1 or localhost", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// panelHandler serves a route that acts on one panel.
type panelHandler func(http.ResponseWriter, *http.Request, *panel.Panel)

// withPanel passes next the panel that the route's {name} stands for, or answers 404.
func (s *server) withPanel(next panelHandler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		wanted := r.PathValue("name")
		var names []string
		for _, p := range s.Agent.Panels() {
			if p.Name() == wanted {
				next(w, r, p)
				return
			}
			names = append(names, p.Name())
		}
		http.Error(w, fmt.Sprintf("no panel %q: there are %v", wanted, names), http.StatusNotFound)
	}
}

// serveCommand publishes the request's body, unchanged, on one of the panel's
// command topics. The panel's answer reaches the page later, as an event.
func (s *server) serveCommand(w http.ResponseWriter, r *http.Request, p *panel.Panel) {
	command := topics.Command(r.PathValue("command"))
	base := topics.Panel(s.TopicPrefix, s.Agent.ID(), p.Name())
	topic, err := commandTopic(base, command, r.PathValue("page"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}

	payload, err := io.ReadAll(http.MaxBytesReader(w, r.Body, topics.MaxPayload))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		http.Error(w, "the payload is over the limit of 8 MiB", http.StatusRequestEntityTooLarge)
		return
	}
	if err != nil {
		http.Error(w, "reading the payload: "+err.Error(), http.StatusBadRequest)
		return
	}
	// An empty payload removes a page. The agent ignores one on any other topic.
	if len(payload) == 0 && command != topics.Page {
		http.Error(w, "the payload is empty, so it would do nothing", http.StatusBadRequest)
		return
	}

	if err := s.Demo.Remote.Publish(topic, payload); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusAccepted)
}

// commandTopic checks a command and a page's name from a URL, and returns their
// topic. The command [topics.Page] needs a name, and no other may have one.
func commandTopic(base topics.Base, command topics.Command, pageName string) (string, error) {
	switch {
	case !slices.Contains(topics.Commands(), command):
		return "", fmt.Errorf("no command %q: there are %v", command, topics.Commands())
	case command == topics.Page && topics.ValidName(pageName) == nil:
		return base.Page(pageName), nil
	case command != topics.Page && pageName == "":
		return base.Command(command), nil
	default:
		return "", errors.New("only a page has a name, of a-z, 0-9, _ and -, as in page/power")
	}
}

package agent

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"ledagent/homeassistant"
	"ledagent/internal/command"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

// A stray is a command for a panel that the agent does not have. After a burst,
// strays get so many answers a second, and one log line in each interval.
const (
	strayAnswerBurst = 20
	strayAnswerRate  = 5
	strayLogBurst    = 5
	strayLogInterval = time.Minute
)

// receive takes every message from the broker. It is paho's handler, and a
// handler that blocks stalls the connection, so it only hands messages over.
func (a *Agent) receive(m client.Message) {
	for _, p := range a.router.ambient[m.Topic] {
		p.DeliverAmbient(m.Payload, m.Retained)
	}
	to, parsed := topics.Parse(a.router.prefix, m.Topic)
	switch {
	case parsed && to.Group != "":
		a.tracker.receive(to, m)
	case !parsed || to.Agent != a.id:
		a.receiveForeign(m)
	case to.Command == "":
		a.receiveOwnStatus(to, m)
	default:
		a.receiveCommand(to, m)
	}
}

// receiveCommand takes a command under the agent's own topics.
func (a *Agent) receiveCommand(to topics.Address, m client.Message) {
	kind := a.tracker.receive(to, m)
	if a.router.panels[to.Panel] == nil && kind == retained.Live && len(m.Payload) > 0 {
		a.refuseStray(to, m)
	}
}

// receiveForeign takes a message from outside the agent's topics. Home Assistant
// publishes "online" when it starts.
func (a *Agent) receiveForeign(m client.Message) {
	statusTopic := homeassistant.StatusTopic(a.cfg.Settings.DiscoveryPrefix)
	if m.Topic == statusTopic && !m.Retained && string(m.Payload) == topics.Online {
		a.announcer.homeAssistantStarted()
	}
}

// receiveOwnStatus takes a message on one of the agent's own status topics.
func (a *Agent) receiveOwnStatus(to topics.Address, m client.Message) {
	if len(m.Payload) == 0 {
		return // The topic is being deleted.
	}
	switch {
	case to.Panel == "" && to.Status == topics.StatusAvailability:
		// In a cluster, the will of the connection before can come after this one's "online".
		if !m.Retained && string(m.Payload) == topics.Offline {
			a.outbox.sendOnce(a.availability(topics.Online))
		}
	case to.Panel == "" && to.Status == topics.StatusInfo:
		a.tracker.receiveInfo(m)
	case to.Status == topics.StatusInfo && a.router.panels[to.Panel] == nil:
		// Some brokers do not flag replays, so any message before the agent is online counts as one.
		// ioBroker turns a deleted info into "NaN", which must not be retired again.
		isReplay := m.Retained || !a.Connected()
		if isReplay && json.Valid(m.Payload) {
			a.retire(to.Panel)
		}
	}
}

// refuseStray refuses a command for a panel that the agent does not have.
func (a *Agent) refuseStray(to topics.Address, m client.Message) {
	mayLog := a.strayLogs.Allow()
	mayAnswer := a.strayAnswers.Allow()
	if !mayLog && !mayAnswer {
		return
	}
	cause := fmt.Sprintf("this agent has no panel %.64q; it has %s", to.Panel, strings.Join(a.router.panelNames(), ", "))
	if mayLog {
		a.log.Warn().Str("topic", fmt.Sprintf("%.200s", m.Topic)).Msg("ignored a command: " + cause)
	}
	if mayAnswer {
		result := topics.Result{Command: to.Command, ID: command.ID(m.Payload), Error: cause}
		a.outbox.send(a.panelBase(to.Panel).Status(topics.StatusResult), mustJSON(result))
	}
}

// retire deletes the status and the Home Assistant device of a panel that is on
// the broker but no longer configured. Its retained commands are the user's, and stay.
func (a *Agent) retire(name string) {
	a.log.Info().Str("panel", name).Msg("clearing the topics of a panel that is no longer configured")
	stale := a.announcer.discoveryTopics(name)
	for _, status := range topics.RetainedStatuses() {
		stale = append(stale, a.panelBase(name).Status(status))
	}
	for _, topic := range stale {
		a.outbox.sendOnce(client.Message{Topic: topic, Retained: true})
	}
}

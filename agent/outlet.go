package agent

import "ledagent/topics"

// outlet is a panel's [ledagent/internal/panel.Outlet]. It takes the panel's
// status to the outbox, and its description to the router and the announcer.
type outlet struct {
	agent *Agent
	name  string
	base  topics.Base
}

func (o outlet) Publish(status topics.Status, payload []byte) {
	if status.Retained() {
		o.agent.outbox.retain(o.base.Status(status), payload)
	} else {
		o.agent.outbox.send(o.base.Status(status), payload)
	}
}

func (o outlet) Describe(info topics.PanelInfo, preview bool) {
	o.agent.router.setGroups(o.name, info.Groups)
	o.agent.announcer.describe(o.name, info, preview)
	// Whenever the connection empties the outbox, it also follows the groups.
	signal(o.agent.outbox.wake)
}

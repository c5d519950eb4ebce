// Package agent joins panels to an MQTT broker: it routes commands to them,
// publishes their status and announces them to Home Assistant.
//
// It is the heart of the ledagent program. To run an agent inside a program of
// your own, call [ConfigFromEnv], [New] and [Agent.Run], as the example does. To
// talk to an agent that is already running, use package topics.
//
// The files divide the work like this:
//
//   - config.go has the [Config], and agent.go builds, starts and stops the agent and its panels.
//   - failover.go chooses a broker and reconnects, and connection.go serves one connection.
//   - subscribe.go subscribes. retained.go learns which commands the broker retains, and
//     trial.go whether the broker is up to date and sets the retain flag as it should.
//   - receive.go sorts the incoming messages, and router.go knows which panels a command is for.
//   - outlet.go takes a panel's status, and outbox.go queues all that is to be published.
//   - hint.go words what a new panel shows while the agent cannot connect.
//   - announcer.go and pageurl.go make Home Assistant's discovery messages.
package agent

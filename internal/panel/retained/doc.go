// Package retained decides what a panel does with retained commands. A command
// must take effect once: one that changed while the agent was away is carried
// out, and one that the panel has had is skipped, so that it undoes no later one.
//
// The package is pure. It does no I/O, starts no goroutine, is handed the time,
// and does not know what any command does. None of its types is safe for
// concurrent use.
//
// # Words
//
//   - A live message is one that the broker passes on as it is published.
//   - A replay is a retained message that the broker sends for a subscription.
//   - A round is one subscription to all of a panel's topics, with its replays.
//     There is one when the agent connects, and one when the panel joins a group.
//   - A probe is a second subscription, soon after a live message, to learn whether
//     the broker retained that.
//   - A stamp is a rising number that the agent retains on the broker. A broker
//     that shows an old stamp is behind.
//   - A trial is a message that the agent sends to itself, to learn how the broker
//     uses the retain flag.
//
// # Why there are probes
//
// MQTT 3.1.1 does not say whether a live message is retained. After "retain OFF,
// retain ON, leave, retain OFF" and after "retain OFF, publish ON, leave", a client
// has received the same messages, yet the first must end off and the second on.
// Only asking the broker before leaving tells the two apart.
//
// # Files
//
// Each panel has a [Ledger], which is saved in the state file:
//
//   - topic.go is the state machine of one topic, and decides whether a replay is
//     carried out. Read it first. It knows a payload by the checksum of sum.go.
//   - ledger.go has all of a panel's topics, and saved.go their form on disk.
//   - plan.go turns a round into a list of things to do, in the order of key.go.
//
// The agent has one [Session], which reads the broker for all the ledgers:
//
//   - session.go is its entry point, and stamp.go tells whether the broker is behind.
//   - trial.go learns the broker's habits, by which classifier.go tells replays
//     from live messages.
//   - prober.go says when to probe, and what the answer was.
package retained

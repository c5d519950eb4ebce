// Package fleet lists agents, sends them commands and deletes what a retired
// one has left, all through their broker. It is the code behind the
// subcommands fleet, send and forget.
//
// Anyone who can publish can put anything on a broker, so all the text that
// this package returns is made safe to print on a terminal (printable.go).
//
// Each operation opens its own connection (session.go) and reads the retained
// messages that it needs (replay.go).
//
//   - [Client.List] and [Client.Watch] are in list.go. They collect statuses
//     in a roster (roster.go) and return the types of agent.go, which
//     table.go prints.
//   - [Client.Send] is in send.go. request.go and payload.go give a command an
//     id, tally.go matches the results to it, and content.go deletes the
//     retained content that the command replaces.
//   - [Client.Forget] is in forget.go. ownership.go decides which topics are
//     the agent's, and eraser.go deletes them.
package fleet

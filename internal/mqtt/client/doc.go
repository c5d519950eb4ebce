// Package client is one connection to an MQTT broker, as a thin layer over
// paho, with errors that name their cause.
//
// No exchange has a fixed time limit. A connection ends when it stops making
// progress, however slow it is until then. Reconnecting is left to the caller,
// because paho's own reconnection hides a wrong password and sends old messages
// again in random order.
//
// The files divide the work like this:
//
//   - dial.go configures paho and logs in.
//   - conn.go has the operations on an open connection.
//   - transport.go and websocket.go open the TCP, TLS or WebSocket stream for paho.
//   - socket.go counts the bytes on the TCP connection under that stream.
//   - pending.go tracks the requests that the broker has yet to answer.
//   - watchdog.go decides from those two when to ping and when to give up.
//   - cause.go classifies a failure, and errors.go words it so that it says what to check.
package client

// Package nonblock reads and writes sockets and timers without waking the Go
// runtime's monitor thread (sysmon).
//
// An ordinary read or write tells the runtime that it may block, and sysmon then
// polls for a while in case it does. These descriptors are in non-blocking mode
// and never block, so this package uses raw system calls, which tell the runtime
// nothing. A descriptor that is not ready waits in Go's network poller as usual.
// Package procs has the measurements.
package nonblock

// Package nonblock uses sockets and timers without waking Go's monitor thread.
//
// An ordinary read or write tells the runtime that it may block, and the monitor then
// polls for a while in case it does. These descriptors are in non-blocking mode,
// so there is nothing to tell. They wait in Go's network poller as usual.
package nonblock

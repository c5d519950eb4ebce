//go:build !linux

package tick

// KernelAlarm is [RuntimeAlarm] on all but Linux.
func KernelAlarm(ring func()) Alarm { return RuntimeAlarm(ring) }

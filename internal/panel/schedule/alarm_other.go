//go:build !linux

package schedule

// KernelAlarm is [RuntimeAlarm] on all but Linux.
func KernelAlarm(ring func()) Alarm { return RuntimeAlarm(ring) }

package schedule

import (
	"math"
	"time"
)

// Alarm calls a function when its time is up.
type Alarm interface {
	// Set makes the alarm ring once after a duration. It replaces any earlier setting.
	Set(time.Duration)
	// Close stops the alarm and frees what it holds.
	Close()
}

// RuntimeAlarm returns an alarm that is not set, on Go's own timers.
func RuntimeAlarm(ring func()) Alarm {
	const never = math.MaxInt64
	return runtimeAlarm{timer: time.AfterFunc(never, ring)}
}

type runtimeAlarm struct{ timer *time.Timer }

func (a runtimeAlarm) Set(d time.Duration) { a.timer.Reset(d) }
func (a runtimeAlarm) Close()              { a.timer.Stop() }

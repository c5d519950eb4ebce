package schedule

import (
	"math"
	"time"
)

// Alarm calls a function when its time is up.
type Alarm interface {
	// Set replaces any time that was set before.
	Set(time.Duration)
	Close()
}

// RuntimeAlarm returns an alarm that is not set, on Go's own timers.
func RuntimeAlarm(ring func()) Alarm { return runtimeAlarm{time.AfterFunc(math.MaxInt64, ring)} }

type runtimeAlarm struct{ timer *time.Timer }

func (a runtimeAlarm) Set(d time.Duration) { a.timer.Reset(d) }
func (a runtimeAlarm) Close()              { a.timer.Stop() }

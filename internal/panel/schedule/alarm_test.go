package schedule

import (
	"testing"
	"time"
)

func TestAlarmsRingAtTheTimeLastSet(t *testing.T) {
	for name, newAlarm := range map[string]func(func()) Alarm{"runtime": RuntimeAlarm, "kernel": KernelAlarm} {
		t.Run(name, func(t *testing.T) {
			rings := make(chan time.Time, 1)
			alarm := newAlarm(func() { rings <- time.Now() })
			defer alarm.Close()
			for _, wait := range []time.Duration{20 * time.Millisecond, 0, -time.Second, 5 * time.Millisecond} {
				alarm.Set(time.Hour)
				due := time.Now().Add(wait)
				alarm.Set(wait)
				select {
				case at := <-rings:
					if at.Before(due) {
						t.Errorf("an alarm for %v rang %v early", wait, due.Sub(at))
					}
				case <-time.After(time.Minute):
					t.Fatalf("an alarm for %v never rang", wait)
				}
			}
		})
	}
}

package scene_test

import (
	"fmt"
	"testing"
)

func (s *stage) finished() (names []string) {
	for _, e := range s.TakeEvents() {
		names = append(names, e.Name)
	}
	return names
}

func TestTimedNotificationsShowOverAStickyOne(t *testing.T) {
	s := newStage(t).do(`notify {"text":"A","sticky":true}`, `notify {"text":"B","duration":2}`, `notify {"text":"C","duration":1}`)
	equal(t, s.watch(5), "BBCAA")
}

func TestANotificationWaitsOnlySoLong(t *testing.T) {
	s := newStage(t).do(
		`notify {"text":"A","name":"alarm","sticky":true,"priority":1}`, `notify {"text":"B","name":"usual"}`,
		`notify {"text":"C","name":"brief","ttl":30}`, `notify {"text":"D","name":"sticky","sticky":true,"ttl":1}`,
	)
	s.wait(599)
	equal(t, s.finished(), []string{"brief"})
	s.wait(1)
	equal(t, s.finished(), []string{"usual"})
	equal(t, s.do(`notify {"dismiss":"alarm"}`).sees(), "D")
}

func TestAFullQueueGivesWayToTheUrgent(t *testing.T) {
	s := newStage(t)
	for i := range 32 {
		s.do(fmt.Sprintf(`notify {"text":"A","name":"%d","priority":%d}`, i, 1-i%2))
	}
	s.refuses(`notify {"text":"B","priority":-1}`, "higher priority")
	s.do(`notify {"text":"B","priority":9}`, `notify {"text":"C"}`)
	equal(t, s.finished(), []string{"1", "3"})
	equal(t, s.sees(), "B")
}

func TestARenewedNotificationHasItsTimeAgain(t *testing.T) {
	s := newStage(t).do(`notify {"text":"A","name":"n","duration":2}`)
	equal(t, s.watch(1)+s.do(`notify {"text":"A","name":"n","duration":2}`).watch(3), "AAAl")
}

package fleet_test

import (
	"hash/crc32"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/fleet"
	"ledagent/internal/mqtt/mqtttest"
)

// through returns the site as it looks behind a relay.
func (s *site) through(f mqtttest.Faults) *site {
	behind := *s
	behind.Broker = mqtttest.Start(s.t, s.Broker.URLs[0], f).Broker
	return &behind
}

// late shuffles the retained messages, and sends each availability last of all.
var late = mqtttest.Faults{RetainedDelay: func(topic string) time.Duration {
	if strings.HasSuffix(topic, "/availability") {
		return 600 * time.Millisecond
	}
	return time.Duration(60+crc32.ChecksumIEEE([]byte(topic))%100) * time.Millisecond
}}

func TestRetainedMessagesThatComeLate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign:lobby")
	s.startAgent("shed", "gate:lobby")()
	slow := s.through(late)

	var statuses []string
	for _, a := range slow.list() {
		statuses = append(statuses, a.ID, a.Status, a.Panels[0].Status, a.Panels[0].Chip)
	}
	equal(t, statuses, []string{"hall", "online", "online", "is31fl3733", "shed", "offline", "offline", "is31fl3733"})
	gate := fleet.Answer{Panel: "shed/gate", Outcome: fleet.Offline}
	equal(t, slow.send("group/lobby", "set", "ON", never), []fleet.Answer{{Panel: "hall/sign", Outcome: fleet.Done}, gate})
	equal(t, slow.send("shed/gate", "set", "ON", never), []fleet.Answer{gate})

	before := s.retained()
	_, err := slow.Forget(t.Context(), fleet.Retirement{Agent: "hall", DiscoveryPrefix: "ha"})
	failsWith(t, err, "is online")
	_, err = slow.Forget(t.Context(), fleet.Retirement{Agent: "shed"})
	must(t, err)
	equal(t, s.retained(), slices.DeleteFunc(before, func(topic string) bool { return strings.Contains(topic, "/shed/") }))
}

func TestForgetStopsWhenTheAgentComesBack(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{"~/hall/availability": "offline", "~/hall/info": `{"discovery_prefix":"ha"}`, "ha/device/hall/ledagent/config": "{}"})
	before := s.retained()
	_, err := s.through(mqtttest.Faults{RetainedDelay: func(topic string) time.Duration {
		if strings.HasPrefix(topic, "ha/") {
			s.retain(map[string]string{"~/hall/availability": "online"})
		}
		return 0
	}}).Forget(t.Context(), fleet.Retirement{Agent: "hall"})
	failsWith(t, err, "is online")
	equal(t, s.retained(), before)
}

func TestCommandsPassOverABrokerThatRefuses(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign")
	both := s.through(mqtttest.Faults{RefuseSubscriptions: true})
	both.Broker.URLs = append(both.Broker.URLs, s.Broker.URLs...)
	equal(t, len(both.list()), 1)
	equal(t, both.send("hall/sign", "set", "ON", never), []fleet.Answer{{Panel: "hall/sign", Outcome: fleet.Done}})
}

func TestSendWaitsForTheBrokerAsLongAsItIsTold(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign")
	slow := s.through(mqtttest.Faults{LoginDelay: 500 * time.Millisecond})
	slow.Broker.Patience = 50 * time.Millisecond
	equal(t, slow.send("hall/sign", "set", "ON", never), []fleet.Answer{{Panel: "hall/sign", Outcome: fleet.Done}})
}

package fleet_test

import (
	"slices"
	"strings"
	"testing"

	"ledagent/internal/fleet"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
)

// retained lists the retained topics, by reading up to a message that follows them.
func (s *site) retained() (found []string) {
	s.t.Helper()
	messages := make(chan client.Message, 100)
	conn := s.connect("lister", func(m client.Message) { messages <- m }, "#")
	defer conn.Close()
	must(s.t, conn.Publish(client.Message{Topic: "end", Payload: []byte("end")}))
	for m := receive(s.t, messages); m.Topic != "end"; m = receive(s.t, messages) {
		if m.Retained && !strings.HasPrefix(m.Topic, mqtttest.Markers) {
			found = append(found, m.Topic)
		}
	}
	slices.Sort(found)
	return found
}

func TestForget(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	stop := s.startAgent("hall", "sign", "door")
	s.retain(map[string]string{
		"~/hall/sign/text/set":               "a retained command",
		"ha/device/hall/ledagent_old/config": "{}",
		"ha/device/hall/thermostat/config":   "{}",
		"ha/device/hall-2/ledagent/config":   "{}",
		"~/hall-2/availability":              "offline",
		"~/group/all/set":                    "ON",
	})
	hall := fleet.Retirement{Agent: "hall", DiscoveryPrefix: "elsewhere"}
	_, err := s.Forget(t.Context(), hall)
	failsWith(t, err, "online")

	stop()
	gone, err := s.Forget(t.Context(), hall)
	must(t, err)
	equal(t, gone.Devices, 4)
	equal(t, s.retained(), []string{
		"ha/device/hall-2/ledagent/config", "ha/device/hall/thermostat/config",
		"site/leds/group/all/set", "site/leds/hall-2/availability",
	})

	_, err = s.Forget(t.Context(), hall)
	failsWith(t, err, "nothing under site/leds/hall")
}

func TestForgetByForceAndWithoutInfo(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{"~/hall/availability": "online", "~/hall/info": "junk", "ha/device/hall/ledagent/config": "{}"})
	gone, err := s.Forget(t.Context(), fleet.Retirement{Agent: "hall", Force: true, DiscoveryPrefix: "ha"})
	must(t, err)
	equal(t, gone, fleet.Forgotten{Topics: 2, Devices: 1})
}

func TestForgetTakesNoWildcard(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{"~/hall/info": `{"discovery_prefix":"+"}`, "~/group/all/set": "ON"})
	for name, want := range map[string]string{
		"+": "not an agent's id", "#": "not an agent's id", "": "not an agent's id", "hall/sign": "not an agent's id",
		"group": "not an agent", "hall": "discovery prefix that is no topic",
	} {
		_, err := s.Forget(t.Context(), fleet.Retirement{Agent: name})
		failsWith(t, err, want)
	}
	equal(t, s.retained(), []string{"site/leds/group/all/set", "site/leds/hall/info"})
}

func TestForgetSparesOtherFleets(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	nested, apart := *s, *s
	nested.TopicPrefix, apart.TopicPrefix = s.TopicPrefix+"/east", "apart"
	nested.startAgent("hall", "sign")
	apart.startAgent("east", "gate")
	s.retain(map[string]string{"~/east/group/all/set": "ON"})
	before := s.retained()
	east := fleet.Retirement{Agent: "east", DiscoveryPrefix: "ha"}
	_, err := s.Forget(t.Context(), east)
	failsWith(t, err, "does not show that the agent is offline")

	s.retain(map[string]string{
		"~/east/availability": "offline", "~/east/info": `{"panels":["door"],"discovery_prefix":"ha"}`, "~/east/door/page/a/set": "a",
	})
	gone, err := s.Forget(t.Context(), east)
	must(t, err)
	equal(t, []int{gone.Topics, gone.Devices, min(gone.Spared, 1)}, []int{3, 0, 1})
	equal(t, s.retained(), before)
}

func TestForgetTakesNoPanelForAnAgent(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{"~/sign/availability": "offline", "~/sign/info": `{"chip":"is31fl3733"}`})
	_, err := s.Forget(t.Context(), fleet.Retirement{Agent: "sign"})
	failsWith(t, err, "is a panel")
}

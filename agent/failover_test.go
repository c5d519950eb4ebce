package agent

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestFailoverLeavesABrokerThatHalfWorks(t *testing.T) {
	t.Parallel()
	const stalls, drops = "does not answer the subscription", "a proxy's time limit"
	causes := map[string]mqtttest.Faults{
		stalls:                          {IgnoreSubscriptions: true},
		"refused the subscription":      {RefuseSubscriptions: true},
		"limit on the size of a packet": {MaxPacket: 2000},
		drops:                           {},
	}
	mqtttest.SideBySide(t, slices.Collect(maps.Keys(causes)), func(t *testing.T, cause string) {
		first, second := mqtttest.Start(t, mqtttest.Broker(t), causes[cause]), mqtttest.Broker(t)
		c := connect(t, second)
		c.retain("ledagent/pi/sign/brightness/set", "42")
		a := launch(t, settings.Raw{Broker: first.URLs[0].String() + "," + second.String()}, buses.NewHost(nil), func(s *settings.Agent) {
			if cause == stalls {
				s.Broker.Patience = 6 * time.Second
			}
		})
		for cuts := 0; cause == drops && cuts < maxDrops; cuts++ {
			eventually(t, "the first broker", func() bool { return a.timesLogged(`"message":"online"`) > cuts })
			first.Cut()
		}
		c.await("ledagent/pi/availability", "online")
		a.awaitLevels(t, 0, flat(42))
		if !a.logged(cause) || a.logged("the same id") {
			t.Error("the log does not name the cause")
		}
	})
}

func TestAReplayThatItsOwnWillOvertookIsNoDuplicate(t *testing.T) {
	t.Parallel()
	broker := mqtttest.Broker(t)
	c := connect(t, broker)
	c.retain("ledagent/pi/availability", "online")
	relay := mqtttest.Start(t, broker, mqtttest.Faults{Overtake: []byte("offline")})
	if a := (&Agent{base: topics.Agent("ledagent", "pi")}); a.findDuplicate(t.Context(), relay.Broker) {
		t.Error("the agent took itself for another")
	}
}

func TestAReplacedPasswordIsRead(t *testing.T) {
	t.Parallel()
	relay := mqtttest.Start(t, mqtttest.Broker(t), mqtttest.Faults{Password: "new"})
	file := filepath.Join(t.TempDir(), "password")
	write := func(text string) {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("old")
	a := launch(t, settings.Raw{Broker: relay.URLs[0].String(), Username: "pi", PasswordFile: file}, buses.NewHost(nil))
	eventually(t, "a refusal", func() bool { return a.logged("refused the user name or password") })
	write("new")
	eventually(t, "the agent to be online", a.Connected)
}

package agent

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"ledagent/internal/board"
	"ledagent/internal/link/linktest"
	"ledagent/internal/settings"
)

func TestFailoverLeavesABrokerThatHalfWorks(t *testing.T) {
	t.Parallel()
	causes := map[string]linktest.Faults{
		"does not answer the subscription": {IgnoreSubscriptions: true},
		"refused the subscription":         {RefuseSubscriptions: true},
		"limit on the size of a packet":    {MaxPacket: 2000},
		"a proxy's time limit":             {Lifetime: 1500 * time.Millisecond},
	}
	linktest.SideBySide(t, slices.Collect(maps.Keys(causes)), func(t *testing.T, cause string) {
		first, second := linktest.Start(t, linktest.Broker(t), causes[cause]).URLs[0], linktest.Broker(t)
		a := launch(t, settings.Raw{Broker: first.String() + "," + second.String()}, board.NewBuses(nil),
			func(s *settings.Agent) { s.Broker.Patience = 3 * time.Second })
		c := connect(t, second)
		c.await("ledagent/pi/availability", "online")
		c.send("ledagent/pi/sign/brightness/set", "42")
		a.awaitLevels(t, 0, flat(42))
		if !a.logged(cause) || a.logged("the same id") {
			t.Error("the log does not name the cause")
		}
	})
}

func TestAReplacedPasswordIsRead(t *testing.T) {
	t.Parallel()
	relay := linktest.Start(t, linktest.Broker(t), linktest.Faults{Password: "new"})
	file := filepath.Join(t.TempDir(), "password")
	write := func(text string) {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("old")
	a := launch(t, settings.Raw{Broker: relay.URLs[0].String(), Username: "pi", PasswordFile: file}, board.NewBuses(nil))
	eventually(t, "a refusal", func() bool { return a.logged("refused the user name or password") })
	write("new")
	eventually(t, "the agent to be online", a.Connected)
}

package agent

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
)

func TestANewPanelShowsThatItsPasswordIsWrong(t *testing.T) {
	t.Parallel()
	relay := mqtttest.Start(t, mqtttest.Broker(t), mqtttest.Faults{Password: "right"})
	file := filepath.Join(t.TempDir(), "password")
	setPassword := func(password string) {
		if err := os.WriteFile(file, []byte(password), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	setPassword("wrong")
	a := launch(t, settings.Raw{Broker: relay.URLs[0].String(), Username: "pi", PasswordFile: file}, buses.NewHost(nil))
	eventually(t, "a text", func() bool {
		levels := a.levels(0)
		return a.logged("refused the user name") && slices.Min(levels) == 0 && slices.Max(levels) > 0
	})

	setPassword("right")
	eventually(t, "the plain light", func() bool { return a.Connected() && slices.Min(a.levels(0)) > 0 })
}

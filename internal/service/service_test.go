package service_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/service"
)

func TestThePathsAreThoseOfTheUnit(t *testing.T) {
	unit, err := os.ReadFile("../../deploy/systemd/ledagent.service")
	if err != nil {
		t.Fatal(err)
	}
	packaged := service.Packaged()
	for _, want := range []string{
		" --env-file " + packaged.SettingsFile + "\n",
		"\nStateDirectory=" + strings.TrimPrefix(packaged.StateDir, "/var/lib/") + "\n",
	} {
		if !strings.Contains(string(unit), want) {
			t.Errorf("the unit lacks %q", want)
		}
	}
}

func TestTheIDIsTheOneThatAnAgentTakes(t *testing.T) {
	for name, c := range map[string]struct {
		setting, saved string
		want           service.IDSource
	}{
		"set":         {"hall", "shed", service.FromSetting},
		"saved":       {"", "shed\n", service.FromState},
		"badly saved": {"", "Shed!", service.FromHostName},
		"first start": {"", "", service.FromHostName},
	} {
		t.Run(name, func(t *testing.T) {
			state := t.TempDir()
			if c.saved != "" {
				if err := os.WriteFile(filepath.Join(state, "id"), []byte(c.saved), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			t.Setenv("LEDAGENT_ID", c.setting)
			t.Setenv("LEDAGENT_STATE_DIR", state)
			t.Setenv("LEDAGENT_PANELS", "sign")
			t.Setenv("LEDAGENT_PANEL_SIGN_BOARD", "led-shim")
			t.Setenv("LEDAGENT_PANEL_SIGN_BUS", "sim")
			config, err := agent.ConfigFromEnv()
			if err != nil {
				t.Fatal(err)
			}
			config.Log = zerolog.Nop()

			id, source, err := service.ID(config.Settings)
			if err != nil || source != c.want {
				t.Errorf("got source %d, %v; want %d", source, err, c.want)
			}
			if files, _ := os.ReadDir(state); c.saved == "" && len(files) > 0 {
				t.Errorf("it created %v", files)
			}
			a, err := agent.New(config)
			if err != nil {
				t.Fatal(err)
			}
			if a.ID() != id {
				t.Errorf("got %q, but the agent takes %q", id, a.ID())
			}
		})
	}
}

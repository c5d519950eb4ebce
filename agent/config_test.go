package agent

import (
	"strings"
	"testing"

	"ledagent/internal/settings"
)

// setOnePanel puts the settings of an agent with one emulated panel in the environment.
func setOnePanel(t *testing.T) {
	t.Setenv("LEDAGENT_ID", "pi")
	t.Setenv("LEDAGENT_BROKER", "127.0.0.1:1")
	t.Setenv("LEDAGENT_STATE_DIR", "off")
	t.Setenv("LEDAGENT_LOG_LEVEL", "error")
	t.Setenv("LEDAGENT_PANELS", "sign")
	t.Setenv("LEDAGENT_PANEL_SIGN_CHIP", "is31fl3733")
	t.Setenv("LEDAGENT_PANEL_SIGN_BUS", "sim")
}

func TestAnIncompleteConfigIsRefusedByName(t *testing.T) {
	setOnePanel(t)
	for want, spoil := range map[string]func(*Config){
		"lacks Config.Buses;":                      func(c *Config) { c.Buses = nil },
		"lacks Config.Settings.Panels;":            func(c *Config) { c.Settings.Panels = nil },
		"lacks Config.Settings.Panels[0].Devices;": func(c *Config) { c.Settings.Panels = make([]settings.Panel, 1) },
		"lacks Config.Settings.TopicPrefix, Config.Settings.Panels, Config.Buses; agent.ConfigFromEnv": func(c *Config) { *c = Config{} },
	} {
		cfg, err := ConfigFromEnv()
		if err != nil {
			t.Fatal(err)
		}
		spoil(&cfg)
		if _, err := New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and lacks %q", err, want)
		}
	}
}

func TestConfigFromEnvNamesTheVariableToBlame(t *testing.T) {
	for name, value := range map[string]string{
		"LEDAGENT_PANELS":          "",
		"LEDAGENT_BROKER":          "embedded",
		"LEDAGENT_PANEL_SIGN_CHIP": "ne555",
	} {
		t.Run(name, func(t *testing.T) {
			setOnePanel(t)
			t.Setenv(name, value)
			if _, err := ConfigFromEnv(); err == nil || !strings.HasPrefix(err.Error(), name+":") {
				t.Errorf("the error is %v", err)
			}
		})
	}
}

func TestConfigFromEnvAnnouncesNoWebPage(t *testing.T) {
	setOnePanel(t)
	t.Setenv("LEDAGENT_HTTP_ADDR", "192.0.2.7:8080")
	cfg, err := ConfigFromEnv()
	if err != nil || cfg.Settings.HTTPAddr != "" {
		t.Errorf("the page is at %q, and the error is %v", cfg.Settings.HTTPAddr, err)
	}
}

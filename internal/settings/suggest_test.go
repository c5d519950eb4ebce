package settings

import (
	"strings"
	"testing"
)

func TestAdviceForUnknownVariables(t *testing.T) {
	const perPanel = "each panel has its own; write "
	for _, c := range []struct{ panels, name, want string }{
		{"sign", "USER", "no such setting; did you mean LEDAGENT_USERNAME?"},
		{"sign", "PASS", "no such setting; did you mean LEDAGENT_PASSWORD?"},
		{"sign", "PWD", "no such setting; did you mean LEDAGENT_PASSWORD?"},
		{"sign", "MQTT_PASSWORD", "no such setting; did you mean LEDAGENT_PASSWORD?"},
		{"sign", "MQTT_HOST", "no such setting; did you mean LEDAGENT_BROKER?"},
		{"sign", "BROKER_URL", "no such setting; did you mean LEDAGENT_BROKER?"},
		{"sign", "PORT", "no such setting; did you mean LEDAGENT_BROKER?"},
		{"sign", "PREFIX", "no such setting; did you mean LEDAGENT_TOPIC_PREFIX?"},
		{"sign", "broker", "no such setting; did you mean LEDAGENT_BROKER?"},
		{"", "PANEL", "no such setting; did you mean LEDAGENT_PANELS?"},
		{"sign", "BRIGHTNESS", "no such setting"},
		{"sign", "TZ", "no such setting"},
		{"sign", "", "no such setting"},

		{"door,sign", "BOARD", perPanel + "LEDAGENT_PANEL_DOOR_BOARD"},
		{"door,sign", "SIGN_BOARD", perPanel + "LEDAGENT_PANEL_SIGN_BOARD"},
		{"door", "PANEL_BOARD", perPanel + "LEDAGENT_PANEL_DOOR_BOARD"},
		{"door", "ROTATION", perPanel + "LEDAGENT_PANEL_DOOR_ROTATE"},
		{"", "BOARD", perPanel + "LEDAGENT_PANEL_SIGN_BOARD, with LEDAGENT_PANELS=sign"},

		{"", "PANEL_SIGN_BOARD", "its panel is not listed; set LEDAGENT_PANELS=sign"},
		{"door", "PANEL_BACK_WALL_MAX_TEMP_C", "its panel is not listed; set LEDAGENT_PANELS=door,back_wall"},
		{"door", "PANEL_DOOR_LEFT_CHIP", "its panel is not listed; set LEDAGENT_PANELS=door,door_left"},
		{"sign", "PANEL_SING_BOARD", "its panel is not listed in LEDAGENT_PANELS; did you mean LEDAGENT_PANEL_SIGN_BOARD?"},

		{"sign", "PANEL_SIGN_COLOUR", "no such setting; did you mean LEDAGENT_PANEL_SIGN_COLOR?"},
		{"sign", "PANEL_SIGN_MAX_CURRENT", "no such setting; did you mean LEDAGENT_PANEL_SIGN_MAX_CURRENT_MA?"},
		{"sign", "PANEL_SIGN_I2C_ADDRESS", "no such setting; did you mean LEDAGENT_PANEL_SIGN_ADDRESS?"},
		{"sign", "panel_sign_board", "no such setting; did you mean LEDAGENT_PANEL_SIGN_BOARD?"},
		{"a,a_b", "PANEL_A_B_GAMA", "no such setting; did you mean LEDAGENT_PANEL_A_B_GAMMA?"},
		{"sign", "PANEL_SIGN_BROKER", "all panels share this setting; write LEDAGENT_BROKER"},
		{"sign", "PANEL_SIGN_BRIGHTNESS", "no such setting"},
	} {
		setEnv(t, "PANELS="+c.panels, c.name+"=x")
		_, warnings := FromEnv()
		same(t, c.name, warnings, []string{"LEDAGENT_" + c.name + ": " + c.want})
	}
}

func TestNothingFarFetchedIsSuggested(t *testing.T) {
	_, err := parseBoard("unicorn-hat")
	if err == nil || strings.Contains(err.Error(), "nearest") {
		t.Errorf("got %v", err)
	}
	err = mustPanel(t, RawPanel{Chip: "is31fl3731"}).CheckKey("brightness")
	if err == nil || !strings.HasPrefix(err.Error(), `"brightness": no such setting; those that can be changed are `) {
		t.Errorf("got %v", err)
	}
}

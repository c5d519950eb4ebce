package settings

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/thermal"
	"ledagent/topics"
)

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// setEnv leaves only these of our variables set. They are given without the prefix.
func setEnv(t *testing.T, assignments ...string) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "LEDAGENT_") {
			unsetEnv(t, name)
		}
	}
	for _, assignment := range assignments {
		name, value, _ := strings.Cut(assignment, "=")
		t.Setenv("LEDAGENT_"+name, value)
	}
}

func unsetEnv(t *testing.T, name string) {
	t.Helper()
	t.Setenv(name, "")
	if err := os.Unsetenv(name); err != nil {
		t.Fatal(err)
	}
}

func mustCheck(t testing.TB, raw Raw) Agent {
	t.Helper()
	agent, _, err := raw.Check()
	if err != nil {
		t.Fatal(err)
	}
	return agent
}

func mustPanel(t testing.TB, raw RawPanel) Panel {
	t.Helper()
	raw.Name = "p"
	return mustCheck(t, Raw{Panels: []RawPanel{raw}}).Panels[0]
}

func TestDefaults(t *testing.T) {
	setEnv(t, "PANELS=door", "PANEL_DOOR_CHIP=is31fl3733")
	t.Setenv("USERNAME", "the shell's own")
	raw, warnings := FromEnv()
	same(t, "warnings", warnings, nil)
	a := mustCheck(t, raw)
	same(t, "agent",
		[]string{a.ID, a.Broker.URLs[0].String(), a.Broker.Username, a.TopicPrefix, a.DiscoveryPrefix, a.HTTPAddr, a.LogLevel.String()},
		[]string{"", "tcp://localhost:1883", "", "ledagent", "homeassistant", "", "info"})
	p := a.Panels[0]
	same(t, "devices", p.Devices, []Device{{"/dev/i2c-1", 0x50, 1}})
	same(t, "circuit", p.Circuit, thermal.Circuit{RsetOhms: 20000, SupplyVolts: 5, LEDVolts: 3.5, ThetaJA: p.Part.ThetaJA})
	same(t, "the rest", []any{p.Layout.Width, p.Layout.Color, p.Ambient, p.Keep, p.Sync, p.Tuning.Options["sw_pull_up"]},
		[]any{16, "mono", Ambient{Celsius: 25}, false, false, "32k"})
	p.Tuning.Options = nil
	same(t, "tuning", p.Tuning, Tuning{
		Gamma: 2.2, WhiteBalance: [3]uint8{255, 255, 255}, MaxTempC: 110,
		ScanInterval: 24 * time.Hour, PreviewInterval: 10 * time.Second,
	})
}

func TestSettingsAsPeopleTypeThem(t *testing.T) {
	assignments := []string{
		"ID=hall", "BROKER=Embedded", "TOPIC_PREFIX=home/led/", "DISCOVERY=No", "STATE_DIR=/srv/led",
		"HTTP_ADDR=8080", "LOG_LEVEL=WARNING", "LOG_FORMAT=JSON", "PANELS= front-door ,",
	}
	for _, setting := range []string{
		"CHIP=IS31FL3733A ", "BUS=3", "ADDRESS=0x50, 5A,83 5fh", "GRID=2 X 2", "COLOR=GRB", "ROTATE=90°", "FLIP=Y",
		"GROUPS=b, all, a, b", "GAMMA=1,8", "WHITE_BALANCE=255, 200, 180.0", "RSET_OHMS=27kΩ", "SUPPLY_VOLTS=3,3 V",
		"LED_VOLTS=2", "THETA_JA=45", "AMBIENT_C=-5°C", "AMBIENT_TOPIC=hall/air", "MAX_CURRENT_MA=500 mA",
		"MAX_TEMP_C=85", "SCAN_INTERVAL=1,5h", "PREVIEW_INTERVAL=2,5", "ON_EXIT=Keep", "SDB_PIN=gpio17",
		"INTB_PIN=P1_7", "IICRST_PIN=22", "SYNC=on", "MAX_WRITE=32", "PWM_FREQUENCY=25 khz",
	} {
		assignments = append(assignments, "PANEL_FRONT_DOOR_"+setting)
	}
	setEnv(t, assignments...)
	raw, warnings := FromEnv()
	same(t, "warnings", warnings, nil)
	a := mustCheck(t, raw)
	p := a.Panels[0]
	a.Panels = nil
	same(t, "agent", a, Agent{
		ID: "hall", Broker: Broker{Embedded: true}, TopicPrefix: "home/led", StateDir: "/srv/led",
		HTTPAddr: ":8080", LogLevel: zerolog.WarnLevel, LogFormat: "json",
	})
	same(t, "devices", p.Devices, []Device{{"/dev/i2c-3", 0x50, 1}, {"/dev/i2c-3", 0x5A, 1}, {"/dev/i2c-3", 0x53, 1}, {"/dev/i2c-3", 0x5F, 1}})
	same(t, "circuit", p.Circuit, thermal.Circuit{RsetOhms: 27000, SupplyVolts: 3.3, LEDVolts: 2, ThetaJA: 45})
	same(t, "pins", p.Pins, map[hw.Pin]string{hw.SDB: "gpio17", hw.INTB: "P1_7", hw.IICRST: "22"})
	same(t, "the rest", []any{p.Layout.Width, p.Layout.Height, p.Layout.Color, p.Ambient, p.Keep, p.Sync},
		[]any{32, 8, "grb", Ambient{Celsius: -5, Topic: "hall/air"}, true, true})
	same(t, "options", []string{p.Tuning.Options["max_write"], p.Tuning.Options["pwm_frequency"]}, []string{"32", "25kHz"})
	p.Tuning.Options = nil
	same(t, "tuning", p.Tuning, Tuning{
		Orientation: layout.Orientation{Rotate: 90, FlipY: true}, Groups: []string{"a", "b"},
		Gamma: 1.8, WhiteBalance: [3]uint8{255, 200, 180}, MaxCurrentMA: 500, MaxTempC: 85,
		ScanInterval: 90 * time.Minute, PreviewInterval: 2500 * time.Millisecond,
	})
}

func TestBusLists(t *testing.T) {
	same(t, "one address for all", mustPanel(t, RawPanel{Chip: "is31fl3733", Bus: "i2c-1,/dev/i2c-2", Address: "0x53"}).Devices,
		[]Device{{"/dev/i2c-1", 0x53, 1}, {"/dev/i2c-2", 0x53, 1}})
	same(t, "each sim its own", mustPanel(t, RawPanel{Chip: "is31fl3733", Bus: "sim,SIM"}).Devices,
		[]Device{{"sim:p/0", 0x50, 1}, {"sim:p/1", 0x50, 1}})
	p := mustPanel(t, RawPanel{Chip: "is31fl3749", Bus: "0.0,spidev0.1", Chain: "3", Options: map[string]string{"scan_lines": "2"}})
	same(t, "cascades", p.Devices, []Device{{"/dev/spidev0.0", 0, 3}, {"/dev/spidev0.1", 0, 3}})
	same(t, "size", []int{p.Layout.Width, p.Layout.Height}, []int{144, 2})
}

func TestEveryProblemIsReportedOnce(t *testing.T) {
	const i2c, spi = "PANELS=a PANEL_A_CHIP=is31fl3733 ", "PANELS=a PANEL_A_CHIP=is31fl3749 "
	badMap := writeFile(t, "x,y,chip,sw,cs\n0,0,0,0,1\n0,0,0,1,17\n")
	// Each wanted line is the variable's name and a part of the message.
	for env, want := range map[string][]string{
		"ID=group TOPIC_PREFIX=a/# DISCOVERY=maybe HTTP_ADDR=localhost LOG_LEVEL=loud LOG_FORMAT=xml": {
			"ID reserved", "TOPIC_PREFIX not a topic", "HTTP_ADDR not an address", "LOG_LEVEL debug", "LOG_FORMAT console", "DISCOVERY true or false",
		},
		"ID=Hall.1": {`ID try "hall-1"`},
		"PANELS=info,a-b,a_b,a-b,Big PANEL_A_B_CHIP=is31fl3733": {"PANELS reserved", "PANELS would share", "PANELS twice", "PANELS only a-z"},
		"PANELS=a PANEL_A_GAMMA=4 PANEL_A_ADDRESS=0x20 PANEL_A_THETA_JA=x PANEL_A_SUPPLY_VOLTS=12": {
			"PANEL_A_GAMMA 1 to 3", "PANEL_A_CHIP is required", "PANEL_A_ADDRESS 0x50 to 0x5f", "PANEL_A_THETA_JA not a number",
		},
		i2c + "PANEL_A_ADDRESS=0xA0 PANEL_A_GRID=2x2":            {"PANEL_A_ADDRESS write 0x50"},
		i2c + "PANEL_A_BUS=sim PANEL_A_ADDRESS=0x50,80":          {"PANEL_A_ADDRESS 0x50 on sim is listed twice"},
		i2c + "PANEL_A_BUS=1,2,3 PANEL_A_ADDRESS=50,51":          {"PANEL_A_ADDRESS 2 addresses for 3 buses"},
		i2c + "PANEL_A_BUS=/dev/spidev0.0 PANEL_A_CHAIN=2":       {"PANEL_A_BUS not an I2C bus", "PANEL_A_CHAIN does not cascade"},
		i2c + "PANELS=a,b PANEL_B_CHIP=is31fl3736a":              {"PANEL_B_ADDRESS already used by the panel a"},
		spi + "PANELS=a,b PANEL_B_CHIP=is31fl3749":               {"PANEL_B_BUS /dev/spidev0.0 is already used"},
		spi + "PANEL_A_BUS=/dev/i2c-1 PANEL_A_CHAIN=65":          {"PANEL_A_BUS not an SPI bus", "PANEL_A_CHAIN 1 to 64"},
		spi + "PANEL_A_ADDRESS=0x50 PANEL_A_INTB_PIN=4":          {"PANEL_A_ADDRESS no address", "PANEL_A_INTB_PIN belongs to is31fl3733, "},
		spi + "PANEL_A_OSCILLATOR=8MHz PANEL_A_MAX_WRITE=32":     {"PANEL_A_MAX_WRITE belongs to is31fl3733, ", "PANEL_A_OSCILLATOR needs 24MHz"},
		i2c + "PANEL_A_PWM_FREQUENCY=25kHz PANEL_A_SW_PULL_UP=7": {"PANEL_A_PWM_FREQUENCY belongs to is31fl3733a, is31fl3736a", "PANEL_A_SW_PULL_UP 32k"},
		i2c + "PANEL_A_SDB_PIN=4 PANEL_A_INTB_PIN=4":             {"PANEL_A_INTB_PIN already the SDB_PIN"},
		i2c + "PANEL_A_GRID=2x2 PANEL_A_COLOR=red":               {"PANEL_A_COLOR such as grb", "PANEL_A_GRID needs 4 chips"},
		i2c + "PANEL_A_SUPPLY_VOLTS=3.3":                         {"PANEL_A_LED_VOLTS below SUPPLY_VOLTS"},
		i2c + "PANEL_A_SUPPLY_VOLTS=12 PANEL_A_RSET_OHMS=20,000": {"PANEL_A_SUPPLY_VOLTS 2.7 to 5.5", "PANEL_A_RSET_OHMS ambiguous"},
		i2c + "PANEL_A_AMBIENT_FILE=/a PANEL_A_AMBIENT_TOPIC=b":  {"PANEL_A_AMBIENT_TOPIC either"},

		spi + "PANELS=a,b PANEL_A_BUS=sim:x PANEL_B_BUS=sim:x PANEL_B_CHIP=is31fl3733": {"PANEL_B_BUS sim:x is already used"},

		i2c + "PANEL_A_MAP=" + badMap: {"PANEL_A_MAP file: line 2: sw", "PANEL_A_MAP file: line 3: cs"},
	} {
		setEnv(t, strings.Fields(env)...)
		raw, _ := FromEnv()
		_, _, err := raw.Check()
		if err == nil || !slices.EqualFunc(strings.Split(err.Error(), "\n"), want, func(line, want string) bool {
			name, cause, _ := strings.Cut(want, " ")
			return strings.HasPrefix(line, "LEDAGENT_"+name+": ") && strings.Contains(line, cause)
		}) {
			t.Errorf("%s:\n%v\nwant %q", env, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	setEnv(t, "BORKER=x", "PANELS=a,a_max", "PANEL_A_CHIP=is31fl3749", "PANEL_A_GAMA=2", "PANEL_B_CHIP=is31fl3733",
		"PANEL_A_BUS=/dev/spidev9.9", "PANEL_A_MAX_CHIP=is31fl3749", "PANEL_A_MAX_BUS=sim")
	raw, unknown := FromEnv()
	same(t, "unknown names", unknown, []string{
		"LEDAGENT_BORKER: no such setting; did you mean LEDAGENT_BROKER?",
		"LEDAGENT_PANEL_A_GAMA: no such setting; did you mean LEDAGENT_PANEL_A_GAMMA?",
		"LEDAGENT_PANEL_B_CHIP: its panel is not listed; set LEDAGENT_PANELS=a,a_max,b",
	})
	_, warnings, err := raw.Check()
	same(t, "error", err, nil)
	same(t, "warnings", warnings, []string{
		"LEDAGENT_PANEL_A_SUPPLY_VOLTS: is not set, so the heat limit assumes 5 V, but the is31fl3749 takes up to 16 V; set it and LED_VOLTS",
		`LEDAGENT_PANELS: LEDAGENT_PANEL_A_MAX_CURRENT_MA belongs to "a", although it reads like a setting of "a_max"`,
	})
}

// With keys such as MAX_TEMP_C and TEMP_C, the panels a and a_max would share a variable.
func TestNoKeyEndsInAnother(t *testing.T) {
	for i, key := range panelKeys() {
		for j, other := range panelKeys() {
			isSettledByValue := key == "SPI_CLOCK" && other == "CLOCK"
			if i != j && strings.HasSuffix("_"+key, "_"+other) && !isSettledByValue {
				t.Errorf("%s ends in %s", key, other)
			}
		}
	}
}

func TestClockAndSPIClockShareAVariable(t *testing.T) {
	for value, want := range map[string][2]string{"4MHz": {"4MHz", ""}, "12H": {"", "12H"}} {
		raw := FromValues(map[string]string{"LEDAGENT_PANELS": "a,a-spi", "LEDAGENT_PANEL_A_SPI_CLOCK": value})
		same(t, value, [2]string{raw.Panels[0].Options["spi_clock"], raw.Panels[1].Clock}, want)
	}
}

func TestClock(t *testing.T) {
	for value, want := range map[string]bool{"": false, "24h": false, "12h": true, "12 H": true, "12": true} {
		same(t, value, mustPanel(t, RawPanel{Chip: "is31fl3733", Clock: value}).Tuning.TwelveHourClock, want)
	}
}

func TestStateDirDefault(t *testing.T) {
	t.Setenv("HOME", "/home/pi")
	t.Setenv("XDG_STATE_HOME", "")
	t.Setenv("STATE_DIRECTORY", "")
	same(t, "home", mustCheck(t, Raw{}).StateDir, "/home/pi/.local/state/ledagent")
	t.Setenv("XDG_STATE_HOME", "/xdg")
	same(t, "XDG", mustCheck(t, Raw{}).StateDir, "/xdg/ledagent")
	t.Setenv("STATE_DIRECTORY", "/var/lib/a:/var/lib/b")
	same(t, "systemd", mustCheck(t, Raw{}).StateDir, "/var/lib/a")
	same(t, "off", mustCheck(t, Raw{StateDir: "off"}).StateDir, "")
}

func TestSafeID(t *testing.T) {
	for hostname, want := range map[string]string{
		"Küche Pi.local.": "k-che-pi-local", "": "ledagent", "GROUP": "group-1", strings.Repeat("a", 70): strings.Repeat("a", 64),
	} {
		same(t, hostname, topics.SafeID(hostname), want)
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]string{}
	for line := range strings.Lines(string(manual)) {
		if cells := strings.Split(line, "|"); len(cells) > 3 {
			name, _, _ := strings.Cut(cells[1], "(remote)")
			rows[strings.Trim(name, " `")] += line // an option may have a row for each family
		}
	}
	for _, key := range slices.Concat(agentKeys(), panelKeys()) {
		if rows[key] == "" {
			t.Errorf("%s has no row in docs/settings.md", key)
		}
	}
	for _, part := range parts.All() {
		p := mustPanel(t, RawPanel{Chip: part.Name})
		for _, key := range panelKeys() {
			lower := strings.ToLower(key)
			option, err := findOption(part, lower)
			if err != nil && slices.Contains(optionKeys(), lower) {
				continue
			}
			same(t, key+" is marked as remote", strings.Contains(rows[key], "(remote)"), p.CheckKey(lower) == nil)
			if err == nil && !strings.Contains(rows[key], "| `"+option.Default+"` |") {
				t.Errorf("%s lacks its default, %s", key, option.Default)
			}
		}
	}
}

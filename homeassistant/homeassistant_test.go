package homeassistant_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ledagent/homeassistant"
	"ledagent/topics"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var hall = homeassistant.Agent{TopicPrefix: "site/leds", DiscoveryPrefix: "ha", ID: "hall", Version: "1.2.3"}

func Example() {
	a := homeassistant.Agent{TopicPrefix: "ledagent", DiscoveryPrefix: "homeassistant", ID: "hall"}
	fmt.Println(a.Topic())
	fmt.Println(a.PanelTopic("sign"))
	fmt.Println(homeassistant.StatusTopic(a.DiscoveryPrefix))
	// Output:
	// homeassistant/device/hall/ledagent/config
	// homeassistant/device/hall/ledagent_sign/config
	// homeassistant/status
}

func TestGolden(t *testing.T) {
	linked := hall
	linked.PageURL = "http://192.0.2.7:8080/"
	for name, payload := range map[string][]byte{
		"agent":           hall.Config(),
		"agent-with-page": linked.Config(),
		"board-with-page": linked.PanelConfig(homeassistant.Panel{Name: "hat", Preview: true, Info: topics.PanelInfo{
			Width: 17, Height: 7, Color: topics.Mono, Chip: "is31fl3731", Board: "scroll-phat-hd", NoScan: true,
			Effects: []string{"solid"},
		}}),
		"color": hall.PanelConfig(homeassistant.Panel{Name: "door", Preview: true, Info: topics.PanelInfo{
			Width: 16, Height: 4, Color: "grb", Chip: "is31fl3733a", Effects: []string{"solid", "rainbow"},
		}}),
		"mono-without-preview": hall.PanelConfig(homeassistant.Panel{Name: "sign", Info: topics.PanelInfo{
			Width: 24, Height: 4, Color: topics.Mono, Chip: "is31fl3749", Effects: []string{"solid"}, Emulated: true,
		}}),
	} {
		t.Run(name, func(t *testing.T) {
			var got bytes.Buffer
			if err := json.Indent(&got, append(payload, '\n'), "", "  "); err != nil {
				t.Fatal(err)
			}
			path := filepath.Join("testdata", name+".json")
			if *update {
				if err := os.WriteFile(path, got.Bytes(), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(string(want), got.String()); diff != "" {
				t.Errorf("(-want +got), -update accepts it:\n%s", diff)
			}
		})
	}
}

// awkwardNames lists every name of up to three characters that could be taken
// for a separator or a length, and some that could be taken for an entity.
func awkwardNames() []string {
	names := []string{"connectivity", "light", "1_light", "open", "open_leds"}
	shorter := []string{""}
	for range 3 {
		var longer []string
		for _, s := range shorter {
			longer = append(longer, s+"1", s+"_", s+"-")
		}
		names = append(names, longer...)
		shorter = longer
	}
	return names
}

func TestNoTwoDevicesShareATopicOrID(t *testing.T) {
	owners := map[string]string{}
	claim := func(owner, topic string, payload []byte) {
		var config struct {
			Device     struct{ Identifiers [1]string }
			Components map[string]struct {
				UniqueID string `json:"unique_id"`
			}
		}
		if err := json.Unmarshal(payload, &config); err != nil {
			t.Fatal(err)
		}
		claims := []string{"topic " + topic, "device " + config.Device.Identifiers[0]}
		for _, c := range config.Components {
			claims = append(claims, "entity "+c.UniqueID)
		}
		for _, c := range claims {
			if other, taken := owners[c]; taken {
				t.Fatalf("%s and %s share the %s", other, owner, c)
			}
			owners[c] = owner
		}
	}
	for _, id := range awkwardNames() {
		a := hall
		a.ID = id
		claim(id, a.Topic(), a.Config())
		for _, name := range awkwardNames() {
			claim(id+"/"+name, a.PanelTopic(name), a.PanelConfig(homeassistant.Panel{Name: name, Preview: true}))
		}
	}
}

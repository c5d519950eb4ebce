package fleet_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"ledagent/internal/fleet"
)

func (s *site) list() []fleet.Agent {
	s.t.Helper()
	agents, err := s.List(s.t.Context())
	must(s.t, err)
	return agents
}

func TestTable(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{
		"~/hall/availability":      "online",
		"~/hall/info":              `{"version":"1.2.3","panels":["sign","door"]}`,
		"~/hall/sign/availability": "online",
		"~/hall/sign/info":         `{"chip":"is31fl3733","groups":["lobby","east"]}`,
		"~/hall/sign/faults":       `{"problem":true,"open":[{},{}],"flags":["overcurrent"]}`,
		"~/hall/sign/thermal":      `{"junction_c":109.6,"current_ma":480.2,"limited":true}`,
		"~/shed/availability":      "offline",
		"~/shed/gate/availability": "online",
		"~/shed/gate/faults":       `{"problem":false}`,
		"~/junk/availability":      "\x1b[2J",
		"~/junk/info":              `{"version":7,"panels":"a"}`,
		"~/junk/a/faults":          "null",
		"~/junk/a/thermal":         "\xff",
		"~/east/nested/info":       `{"version":"1.2.3","panels":["a"]}`,
		"~/Not-An-Id/info":         "{}",
		"~/group/all/info":         "{}",
	})
	var table strings.Builder
	must(t, fleet.WriteTable(&table, s.list()))
	equal(t, table.String(), `AGENT  PANEL  STATUS   VERSION  CHIP        FAULTS               HEAT                     GROUPS
hall   door   unknown  1.2.3    -           -                    -                        -
hall   sign   online   1.2.3    is31fl3733  2 open, overcurrent  110 °C, 480 mA, limited  east,lobby
junk   a      unknown  -        -           -                    -                        -
shed   gate   offline  -        -           none                 -                        -

Agents online: 1 of 3. Panels online: 1 of 4. Panels with faults: 1.
`)
}

func TestTextFromTheBrokerIsSpeltOut(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const controls = `\u001b[2J\u009b\u007f\u202e\u2066\u2028\t\r\n`
	s.retain(map[string]string{
		"~/hall/info":        `{"version":"` + controls + `","host":"` + controls + `","panels":["` + controls + `"]}`,
		"~/hall/sign/info":   `{"chip":"` + controls + `","groups":["` + controls + `"]}`,
		"~/hall/sign/faults": `{"flags":["` + controls + `","` + strings.Repeat("é", 65) + `"]}`,
		"~/\u202e/info":      "{}",
	})
	const spelt = `\x1b[2J\u009b\x7f\u202e\u2066\u2028\t\r\n`
	equal(t, s.list(), []fleet.Agent{{
		ID: "hall", Status: "unknown", Version: spelt, Host: spelt,
		Panels: []fleet.Panel{{
			Name: "sign", Status: "unknown", Chip: spelt, Groups: []string{},
			Faults: &fleet.Faults{Open: new(0), Short: new(0), Flags: []string{spelt, strings.Repeat("é", 64) + "…"}},
		}},
	}})
}

func TestListOfAThousandPanels(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	payloads := map[string]string{}
	for i := range 1000 {
		payloads[fmt.Sprintf("~/a%d/availability", i/2)] = "online"
		for _, status := range []string{"availability", "info", "faults", "thermal"} {
			payloads[fmt.Sprintf("~/a%d/p%d/%s", i/2, i%2, status)] = "{}"
		}
	}
	s.retain(payloads)
	whole := 0
	for _, a := range s.list() {
		for _, p := range a.Panels {
			if p.Faults != nil && p.Heat != nil {
				whole++
			}
		}
	}
	equal(t, whole, 1000)
}

func TestWatch(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ctx, cancel := context.WithCancel(t.Context())
	reports, done := make(chan string, 8), make(chan error)
	go func() {
		done <- s.Watch(ctx, func(agents []fleet.Agent) error {
			encoded, err := json.Marshal(agents)
			reports <- string(encoded)
			return err
		})
	}()
	equal(t, receive(t, reports), `[]`)
	s.retain(map[string]string{"~/hall/availability": "online"})
	equal(t, receive(t, reports), `[{"id":"hall","status":"online","version":"","host":"","panels":[]}]`)
	s.retain(map[string]string{"~/hall/availability": ""})
	equal(t, receive(t, reports), `[]`)
	cancel()
	equal(t, errors.Is(receive(t, done), context.Canceled), true)
}

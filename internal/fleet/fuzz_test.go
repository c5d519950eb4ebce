package fleet

import (
	"strings"
	"testing"
	"time"
	"unicode"

	"ledagent/internal/command"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// FuzzRequest checks that a payload that a panel takes is still taken with its id.
func FuzzRequest(f *testing.F) {
	for i, payload := range []string{"ON", "40%", "abcd", "slow", "21.5°", `[{"pixel":[0,0]}]`, `{"text":1}`, "x", "{", `{"gamma":2}`} {
		f.Add(uint8(i), []byte(payload))
	}
	f.Fuzz(func(t *testing.T, which uint8, payload []byte) {
		name := topics.Commands()[int(which)%len(topics.Commands())]
		parse := func(payload []byte) (command.Command, error) {
			panel := command.Panel{Format: picture.Format{Width: 2, Height: 2}}
			return panel.Parse(command.Source{Name: name, Payload: payload}, time.Unix(0, 0))
		}
		r, err := NewRequest("a/b", string(name), payload)
		if _, refused := parse(payload); refused != nil || len(payload) == 0 || r.fenced {
			return
		}
		if err != nil {
			t.Fatalf("%s %q: %v", name, payload, err)
		}
		if c, err := parse(r.payload); err != nil || c.ID != r.id {
			t.Errorf("%s %q became %q, with the id %q: %v", name, payload, r.payload, c.ID, err)
		}
	})
}

// FuzzTable checks that no status puts a control character on the terminal.
func FuzzTable(f *testing.F) {
	f.Add(`{"version":"\u001b[2J","panels":["b"]}`, `{"chip":"\u009b","groups":["\u202e"],"problem":true,"flags":["\r"]}`)
	f.Fuzz(func(t *testing.T, agent, panel string) {
		known := roster{}
		for _, status := range topics.RetainedStatuses() {
			known.note("p", client.Message{Topic: "p/a/" + string(status), Payload: []byte(agent)})
			known.note("p", client.Message{Topic: "p/a/b/" + string(status), Payload: []byte(panel)})
		}
		var table strings.Builder
		if err := WriteTable(&table, known.agents()); err != nil {
			t.Fatal(err)
		}
		if strings.ContainsFunc(table.String(), func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%q", table.String())
		}
	})
}

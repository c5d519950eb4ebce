package fleet_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/fleet"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// never is a timeout that fails the test run if a send waits for it.
const never = time.Hour

func (s *site) send(target, name, payload string, timeout time.Duration) []fleet.Answer {
	s.t.Helper()
	r, err := fleet.NewRequest(target, name, []byte(payload))
	must(s.t, err)
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	answers, err := s.Send(ctx, r, timeout)
	must(s.t, err)
	return answers
}

// noisyPNG is slow enough to decode to be overtaken.
func noisyPNG(t *testing.T) string {
	img := image.NewGray(image.Rect(0, 0, 950, 950))
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Pix)
	var b bytes.Buffer
	must(t, png.Encode(&b, img))
	return b.String()
}

func TestSendToAPanel(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign")
	s.startAgent("lift", "sign")
	large := noisyPNG(t)
	padding := strings.Repeat("\x00", topics.MaxPayload*3/4) // too much for base64 to fit in a payload
	later := fmt.Sprintf(`{"text":"a","at":%d}`, time.Now().Unix()+3600)
	for _, c := range []struct {
		panel, command, payload string
		want                    fleet.Outcome
		cause                   string
	}{
		{"hall/sign", "text", "hello", fleet.Done, ""},
		{"hall/sign", "scan", "now", fleet.Done, ""},
		{"hall/sign", "text", later, fleet.Pending, ""},
		{"hall/sign", "brightness", "much", fleet.Refused, `"much"`},
		{"hall/sign", "frame", strings.Repeat("\xff", 192), fleet.Done, ""},
		{"hall/sign", "frame", strings.Repeat("\xff", 191), fleet.Refused, "191 bytes"},
		{"hall/sign", "frame", strings.Repeat("[", 192), fleet.Done, ""},
		{"hall/sign", "frame", "[1,2", fleet.Refused, "broken JSON"},
		{"hall/sign", "frame", large + padding, fleet.Done, ""},
		{"lift/sign", "frame", large[:len(large)-100] + padding, fleet.Refused, "broken PNG"},
		{"hall/door", "text", "hello", fleet.Refused, `no panel "door"`},
	} {
		got := s.send(c.panel, c.command, c.payload, never)
		if len(got) != 1 || got[0].Panel != c.panel || got[0].Outcome != c.want || !strings.Contains(got[0].Error, c.cause) {
			t.Errorf("%s %.20q: got %v, want %s %s", c.command, c.payload, got, c.want, c.cause)
		}
	}
}

func TestSendToAGroup(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign:lobby", "door")
	s.startAgent("lift", "up:lobby")
	s.startAgent("shed", "gate:lobby")()
	equal(t, s.send("group/lobby", "set", "ON", never), []fleet.Answer{
		{Panel: "hall/sign", Outcome: fleet.Done},
		{Panel: "lift/up", Outcome: fleet.Done},
		{Panel: "shed/gate", Outcome: fleet.Offline},
	})
	equal(t, len(s.send("group/all", "set", "ON", never)), 4)
	equal(t, s.send("shed/gate", "set", "ON", never), []fleet.Answer{{Panel: "shed/gate", Outcome: fleet.Offline}})
}

func TestSendNamesTheSilent(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.retain(map[string]string{"~/hall/availability": "online", "~/hall/sign/info": `{"groups":["lobby"]}`})
	const brief = 50 * time.Millisecond
	equal(t, s.send("group/lobby", "set", "ON", brief), []fleet.Answer{{Panel: "hall/sign", Outcome: fleet.Silent}})
	equal(t, s.send("attic/sign", "set", "ON", brief), []fleet.Answer{{Panel: "attic/sign", Outcome: fleet.Silent}})
	equal(t, len(s.send("group/empty", "set", "ON", brief)), 0)
}

func TestSendTakesOnlyItsOwnResult(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ids := make(chan string, 1)
	panel := s.connect("panel", func(m client.Message) { ids <- command.ID(m.Payload) }, "site/leds/hall/sign/text/set")
	go func() {
		id := <-ids
		for _, result := range []string{
			`{"command":"text","ok":true}`,
			`{"command":"text","id":"another","ok":true}`,
			`junk`,
			`{"command":"text","id":"` + id + `","error":"\u001b[2J\u009b\u202e\n","warning":"\r"}`,
		} {
			if err := panel.Publish(client.Message{Topic: "site/leds/hall/sign/result", Payload: []byte(result)}); err != nil {
				t.Error(err)
			}
		}
	}()
	equal(t, s.send("hall/sign", "text", "a", never),
		[]fleet.Answer{{Panel: "hall/sign", Outcome: fleet.Refused, Error: `\x1b[2J\u009b\u202e\n`, Warning: `\r`}})
}

func TestRetainedContentReplacesTheRest(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startAgent("hall", "sign")
	commands := func() []string {
		return slices.DeleteFunc(s.retained(), func(topic string) bool { return !strings.HasSuffix(topic, "/set") })
	}
	retain := func(name, payload string, want fleet.Outcome) {
		r, err := fleet.NewRequest("hall/sign", name, []byte(payload))
		must(t, err)
		r.Retain = true
		answers, err := s.Send(t.Context(), r, patience)
		must(t, err)
		equal(t, answers[0].Outcome, want)
		s.catchUp()
	}
	const sign = "site/leds/hall/sign/"
	s.retain(map[string]string{sign + "draw/set": "[]", sign + "set": `{"effect":"solid","brightness":9}`, "~/group/all/draw/set": "[]"})
	retain("frame", "[1]", fleet.Refused)
	equal(t, commands(), []string{"site/leds/group/all/draw/set", sign + "draw/set", sign + "frame/set", sign + "set"})
	retain("text", "a", fleet.Done)
	equal(t, commands(), []string{"site/leds/group/all/draw/set", sign + "set", sign + "text/set"})
	light := make(chan string, 1)
	s.connect("reader", func(m client.Message) { light <- string(m.Payload) }, sign+"set")
	equal(t, receive(t, light), `{"brightness":9}`)
}

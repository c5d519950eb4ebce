package fleet

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/png"
	"strings"
	"testing"

	"ledagent/topics"
)

func TestPayloadsGetAnID(t *testing.T) {
	var dot bytes.Buffer
	if err := png.Encode(&dot, image.NewGray(image.Rect(0, 0, 1, 1))); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ command, payload, want string }{
		{"set", `"ON"`, `{"id":"ID","state":"ON"}`},
		{"LIGHT", ` {"State":"ON"} `, `{"id":"ID","state":"ON"}`},
		{"brightness", "40%", `{"brightness":"40%","id":"ID"}`},
		{"breath", "slow", `{"id":"ID","preset":"slow"}`},
		{"text", `"21°"`, `{"id":"ID","text":"\"21°\""}`},
		{"text", "21\xb0", `{"id":"ID","text":"21°"}`},
		{"notify", "[1]", `{"id":"ID","text":"[1]"}`},
		{"text", `{"text":1.50,"ID":null}`, `{"id":"ID","text":1.50}`},
		{"text", `{"text":"a", "id":7}`, `{"text":"a", "id":7}`},
		{"draw", `[{"pixel":[0,0]}]`, `{"id":"ID","ops":[{"pixel":[0,0]}]}`},
		{"config", `{"gamma":null}`, `{"gamma":null,"id":"ID"}`},
		{"scan", "{now", `{"id":"ID"}`},
		{"identify", `{"at":1}`, `{"at":1,"id":"ID"}`},
		{"frame", "[1,2]", `{"id":"ID","pixels":[1,2]}`},
		{"frame", "\x00 \xff", `{"data":[0,32,255],"id":"ID","type":"Buffer"}`},
		{"frame", dot.String(), `{"id":"ID","image":"` + base64.StdEncoding.EncodeToString(dot.Bytes()) + `"}`},
	} {
		r, err := NewRequest("hall/sign", c.command, []byte(c.payload))
		want := strings.Replace(c.want, "ID", r.id, 1)
		if err != nil || r.fenced || string(r.payload) != want {
			t.Errorf("%s %q: got %s (fenced %t), %v; want %s", c.command, c.payload, r.payload, r.fenced, err, want)
		}
	}
}

func TestPayloadsWithNoRoomForAnIDAreSentAsTheyAre(t *testing.T) {
	for _, payload := range []string{
		strings.Repeat("\xff", topics.MaxPayload/3),
		`{"image":"` + strings.Repeat("A", topics.MaxPayload-12) + `"}`,
		"[1,2",
	} {
		r, err := NewRequest("group/all", "frame", []byte(payload))
		if err != nil || !r.fenced || string(r.payload) != payload {
			t.Errorf("%.20q: fenced %t, %v", payload, r.fenced, err)
		}
	}
}

func TestBadRequests(t *testing.T) {
	for _, c := range []struct{ target, command, payload, want string }{
		{"hall", "text", "a", "not agent/panel or group/name: it has no slash"},
		{"hall/+", "text", "a", "not agent/panel or group/name"},
		{"hall/sign/text", "text", "a", "not agent/panel or group/name"},
		{"hall/sign", "txt", "a", `unknown command "txt"`},
		{"hall/sign", "text", "{'text': 'a'}", "to_json"},
		{"hall/sign", "config", "[1]", "expected a JSON object"},
		{"hall/sign", "text", `{"text":"a","id":[]}`, "id: expected a short text"},
		{"hall/sign", "frame", strings.Repeat("a", topics.MaxPayload+1), "8 MiB"},
	} {
		if _, err := NewRequest(c.target, c.command, []byte(c.payload)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s %.20q: got %v, want %q", c.target, c.command, c.payload, err, c.want)
		}
	}
}

package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ledagent/internal/fleet"
	"ledagent/internal/mqtt/embedded"
)

func TestReadPayload(t *testing.T) {
	path := filepath.Join(t.TempDir(), "frame")
	if err := os.WriteFile(path, []byte("\x00\xff\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for arg, want := range map[string]string{"a@b": "a@b", "@@home": "@home", "@" + path: "\x00\xff\n"} {
		if got, err := readPayload(arg); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v; want %q", arg, got, err, want)
		}
	}
}

func TestFleetCommandsFail(t *testing.T) {
	b, err := embedded.Start(0)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	t.Setenv("LEDAGENT_BROKER", b.URL.String())
	t.Setenv("LEDAGENT_PANELS", "one-with-no-chip")
	for _, c := range []struct {
		args, want string
		usage      bool
	}{
		{"send hall/sign text -5° --timeout 10ms", "1 of 1 did not confirm the command\nno panel is online on tcp://127.0.0.1:", false},
		{"send group/lobby text a --timeout 10ms --retain", "no panel is known in group/lobby, and none answered; it was sent as retained", false},
		{"send hall/sign text a --timeout 0", "--timeout", true},
		{"send hall/sign text ", "empty payload", true},
		{"send hall/sign text @" + os.DevNull + " --retain", "is empty", true},
		{"send hall/sign text @home", "write @@", true},
		{"send hall text a", "agent/panel", true},
		{"forget #", "not an agent's id", true},
		{"forget hall", "nothing under ledagent/hall", false},
	} {
		err := dispatch(t.Context(), strings.Split(c.args, " "))
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.As(err, new(usageError)) != c.usage {
			t.Errorf("%s: got %#v, want %q", c.args, err, c.want)
		}
	}
}

func TestSendNamesThePanelsThatAreOnline(t *testing.T) {
	t.Setenv("LEDAGENT_BROKER", startDemo(t))
	const online = "the panels that are online: demo/badge, demo/color, demo/hat, demo/matrix, demo/sign, demo/strip"
	for args, named := range map[string]bool{
		"send dmeo/sign text a --timeout 10ms":   true,
		"send demo/sing text a":                  true,
		"send group/lobby text a --timeout 10ms": true,
		"send demo/sign brightness much":         false,
		"send group/all brightness much":         false,
	} {
		err := dispatch(t.Context(), strings.Fields(args))
		if err == nil || strings.HasSuffix(err.Error(), online) != named {
			t.Errorf("%s: got %v", args, err)
		}
	}
}

func TestAFilesNameAsThePayloadGetsAHint(t *testing.T) {
	if got := warnOfFileName("send.go"); len(got) != 1 || !strings.HasSuffix(got[0], "write @send.go") {
		t.Errorf("got %q", got)
	}
	for _, arg := range []string{"@send.go", "testdata", "Hello", ""} {
		if got := warnOfFileName(arg); got != nil {
			t.Errorf("%q: got %q", arg, got)
		}
	}
}

func TestEmbeddedMeansTheBrokerOnThisHost(t *testing.T) {
	t.Setenv("LEDAGENT_BROKER", "embedded")
	client, _, err := fleetClient()
	if err != nil || len(client.Broker.URLs) != 1 || client.Broker.URLs[0].String() != "tcp://127.0.0.1:1883" {
		t.Errorf("got %v, %v", client.Broker.URLs, err)
	}
}

func TestAWarningIsPrinted(t *testing.T) {
	if got := answerLine(fleet.Answer{Panel: "a/b", Outcome: fleet.Done, Warning: "no such icon"}); got != "a/b: ok: warning: no such icon" {
		t.Errorf("got %q", got)
	}
}

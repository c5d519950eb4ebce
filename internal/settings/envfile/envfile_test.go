package envfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ledagent/internal/sys/textfile"
)

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ledagent.env")
	same(t, "error", os.WriteFile(path, []byte(text), 0o600), nil)
	return path
}

// unsetEnv removes a variable until the test ends.
func unsetEnv(t *testing.T, name string) {
	t.Helper()
	t.Setenv(name, "")
	same(t, "error", os.Unsetenv(name), nil)
}

// parseFile returns the values in the bytes of a file.
func parseFile(data []byte) (map[string]string, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	assignments, err := parse("file", text)
	return valuesOf(assignments), err
}

var envFiles = map[string]map[string]string{
	"\ufeffHall sign\r\n\r\n# a\r\n; b\r\n export ledagent_id = hall \r\nLEDAGENT_BROKER\r\n": {"LEDAGENT_ID": "hall"},

	`LEDAGENT_PASSWORD=]}:^#$ #x="\`:       {"LEDAGENT_PASSWORD": `]}:^#$ #x="\`},
	`LEDAGENT_PASSWORD='$a"\n' # note`:     {"LEDAGENT_PASSWORD": `$a"\n`},
	`LEDAGENT_PASSWORD=" a\"\\\$\n'"`:      {"LEDAGENT_PASSWORD": ` a"\$\n'`},
	"A=1\nA=a#b # note\nB= # none\nC=“c”":  {"A": "a#b", "B": "", "C": "c"},
	"LEDAGENT_PANELS=a,\\\n  b\nTZ=UTC":    {"LEDAGENT_PANELS": "a,b", "TZ": "UTC"},
	"A=C:\\\nLEDAGENT_PANEL_A-B_GAMMA=2,2": {"A": `C:\`, "LEDAGENT_PANEL_A_B_GAMMA": "2,2"},
}

func TestParse(t *testing.T) {
	for text, want := range envFiles {
		got, err := parseFile([]byte(text))
		same(t, text, got, want)
		same(t, text, err, nil)
	}
}

func TestTheEnvironmentWins(t *testing.T) {
	t.Setenv("LEDAGENT_ID", "real")
	unsetEnv(t, "LEDAGENT_BROKER")
	_, err := Load(writeFile(t, "LEDAGENT_ID=file\nLEDAGENT_BROKER=b\n"))
	same(t, "error", err, nil)
	same(t, "values", []string{os.Getenv("LEDAGENT_ID"), os.Getenv("LEDAGENT_BROKER")}, []string{"real", "b"})
}

func TestEnvFileErrors(t *testing.T) {
	unsetEnv(t, "LEDAGENT_ID")
	path := writeFile(t, "LEDAGENT_USERNAME: hunter\nLEDAGENT_ID=a\n\nLEDAGENT_PASSWORD=\"hunter\nhunter 2\n")
	_, err := Load(path)
	if err == nil {
		t.Fatal("no error")
	}
	same(t, "error", strings.Split(strings.ReplaceAll(err.Error(), path, "F"), "\n"), []string{
		"F: line 1: expected NAME=value, or a comment after #",
		"F: line 4: LEDAGENT_PASSWORD: a quote opens the value but does not close it; if it is part of the value, put the other kind around it all",
		"F: line 5: expected NAME=value, or a comment after #",
	})
	same(t, "a good line of a bad file", os.Getenv("LEDAGENT_ID"), "")
}

func FuzzParse(f *testing.F) {
	for text := range envFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		values, err := parseFile(data)
		if err != nil {
			return
		}
		for name, value := range values {
			if name == "" || strings.ContainsAny(name, "= \x00") || strings.ContainsAny(value, "\r\n\x00") {
				t.Fatalf("%q=%q does not fit an environment", name, value)
			}
			again, err := parseFile([]byte(name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`))
			same(t, "error", err, nil)
			same(t, "quoted and read again", again, map[string]string{name: value})
		}
	})
}

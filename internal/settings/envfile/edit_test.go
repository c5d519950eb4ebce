package envfile

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func mustRead(t *testing.T, path string) *File {
	t.Helper()
	f, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	same(t, "error", err, nil)
	return string(data)
}

func TestSetChangesOnlyItsOwnLine(t *testing.T) {
	for before, after := range map[string]string{
		"":                                     "LEDAGENT_ID=new\n",
		"My sign\n\nTZ=UTC":                    "My sign\n\nTZ=UTC\nLEDAGENT_ID=new\n",
		"# a\r\nledagent_id = old\r\n; b\r\n":  "# a\r\nLEDAGENT_ID=new\r\n; b\r\n",
		"#LEDAGENT_ID=hall\n\nTZ=UTC\n":        "#LEDAGENT_ID=hall\nLEDAGENT_ID=new\n\nTZ=UTC\n",
		"export LEDAGENT_ID='old' # the hall":  "# the hall\nexport LEDAGENT_ID=new\n",
		"LEDAGENT_ID=a\nLEDAGENT_ID=b\n":       "LEDAGENT_ID=a\nLEDAGENT_ID=new\n",
		"LEDAGENT_ID=o\\\n  ld\nTZ=UTC\n":      "LEDAGENT_ID=new\nTZ=UTC\n",
		"LEDAGENT_ID=old\\\n":                  "LEDAGENT_ID=new\n",
		"LEDAGENT_ID = \"new\"  # stays as is": "LEDAGENT_ID = \"new\"  # stays as is",
	} {
		path := writeFile(t, before)
		f := mustRead(t, path)
		same(t, "error", f.Set("LEDAGENT_ID", "new"), nil)
		same(t, "before saving", content(t, path), before)
		same(t, "error", f.Save(), nil)
		same(t, before, content(t, path), after)
	}
}

func TestCommentOut(t *testing.T) {
	path := writeFile(t, "LEDAGENT_ID=a\nTZ=UTC\nLEDAGENT_ID=b\\\nc\n")
	f := mustRead(t, path)
	same(t, "error", f.CommentOut("LEDAGENT_ID"), nil)
	same(t, "error", f.Save(), nil)
	same(t, "content", content(t, path), "#LEDAGENT_ID=a\nTZ=UTC\n#LEDAGENT_ID=b\\\n#c\n")
}

func TestSetRefusesToChangeTheMeaningOfOtherLines(t *testing.T) {
	// The title would become a mistake, with a setting above it.
	f := mustRead(t, writeFile(t, "#LEDAGENT_ID=hall\nMy sign\n"))
	if err := f.Set("LEDAGENT_ID", "new"); err == nil || !strings.Contains(err.Error(), "by hand") {
		t.Errorf("got %v", err)
	}
	same(t, "values", f.Values(), map[string]string{})
}

var awkwardValues = []string{
	"pa$SW0RD", " both ends ", `it's`, `"`, `'"\$` + "`", `ends in \`, `\n`, "a #b", "#", ";", "“curly”", "tab\there", "ü🙂\u00a0", "~", "%i",
}

func TestTheShellReadsAValueBack(t *testing.T) {
	for _, value := range awkwardValues {
		path := filepath.Join(t.TempDir(), "new.env")
		f := New(path)
		same(t, "error", f.Set("LEDAGENT_PASSWORD", value), nil)
		same(t, "error", f.Save(), nil)
		out, err := exec.CommandContext(t.Context(), "sh", "-c", `. "$0" && printf %s "$LEDAGENT_PASSWORD"`, path).Output()
		same(t, "error", err, nil)
		same(t, "value", string(out), value)
	}
}

// FuzzSet checks that a value is refused by CheckValue, or else is read back
// from the file's bytes as it was, beside the file's other values.
func FuzzSet(f *testing.F) {
	for _, value := range append(awkwardValues, "a\nb", "\xff", "\ufeff", "\ufffe") {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if value == "" || CheckValue(value) != nil {
			return
		}
		want := map[string]string{"LEDAGENT_BROKER": value, "LEDAGENT_PASSWORD": value, "TZ": "UTC"}
		file := New("file")
		for _, name := range []string{"LEDAGENT_BROKER", "LEDAGENT_PASSWORD", "TZ"} {
			same(t, "error", file.Set(name, want[name]), nil)
		}
		got, err := parseFile([]byte(file.text))
		same(t, "error", err, nil)
		same(t, "values", got, want)
	})
}

func TestSaveKeepsTheOwnerTheModeAndALink(t *testing.T) {
	path := writeFile(t, "TZ=UTC\n")
	same(t, "error", os.Chmod(path, 0o640), nil)
	user, group := os.Getuid(), os.Getgid()
	if os.Chown(path, 12, 34) == nil { // only root may
		user, group = 12, 34
	}
	link := filepath.Join(t.TempDir(), "link")
	same(t, "error", os.Symlink(path, link), nil)

	f := mustRead(t, link)
	same(t, "error", f.CheckWritable(), nil)
	same(t, "error", f.Set("LEDAGENT_ID", "a"), nil)
	same(t, "error", f.Save(), nil)

	same(t, "content", content(t, path), "TZ=UTC\nLEDAGENT_ID=a\n")
	var stat syscall.Stat_t
	same(t, "error", syscall.Stat(path, &stat), nil)
	same(t, "access", []int{int(stat.Uid), int(stat.Gid), int(stat.Mode & 0o777)}, []int{user, group, 0o640})
	entries, err := os.ReadDir(filepath.Dir(path))
	same(t, "error", err, nil)
	same(t, "files in the folder", len(entries), 1)
}

func TestANewFileIsPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "ledagent.env")
	f := New(path)
	same(t, "error", f.CheckWritable(), nil)
	same(t, "the check made the folder", exists(filepath.Dir(path)), false)
	same(t, "error", f.Save(), nil)
	info, err := os.Stat(path)
	same(t, "error", err, nil)
	same(t, "mode", info.Mode(), 0o600)
}

func TestSaveKeepsAnotherWritersChange(t *testing.T) {
	path := writeFile(t, "TZ=UTC\n")
	f := mustRead(t, path)
	same(t, "error", f.Set("LEDAGENT_ID", "a"), nil)
	same(t, "error", os.WriteFile(path, []byte("TZ=JST-9\n"), 0o600), nil)
	if err := f.Save(); err == nil || !strings.Contains(err.Error(), "someone else") {
		t.Errorf("got %v", err)
	}
	same(t, "content", content(t, path), "TZ=JST-9\n")
}

func TestOnlyAnOrdinaryFileIsReplaced(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	same(t, "error", syscall.Mkfifo(pipe, 0o600), nil)
	if err := New(pipe).CheckWritable(); err == nil || !strings.Contains(err.Error(), "not an ordinary file") {
		t.Errorf("got %v", err)
	}
}

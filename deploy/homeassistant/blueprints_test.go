package blueprints_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	blueprints "ledagent/deploy/homeassistant"
)

var update = flag.Bool("update", false, "generate the blueprints from their source")

// expand returns a source file with each include line replaced by its part,
// which is indented as far as that line was.
func expand(t *testing.T, path string) string {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	for line := range strings.Lines(string(source)) {
		indent, name, isInclude := strings.Cut(line, "# include: ")
		if !isInclude {
			out.WriteString(line)
			continue
		}
		part := expand(t, filepath.Join("source", "parts", strings.TrimSpace(name)))
		for partLine := range strings.Lines(part) {
			if partLine != "\n" {
				out.WriteString(indent)
			}
			out.WriteString(partLine)
		}
	}
	return out.String()
}

// TestBlueprintsMatchTheirSource keeps the copies of a shared part, such as the
// formatting of a state, the same in every blueprint.
func TestBlueprintsMatchTheirSource(t *testing.T) {
	sources, err := filepath.Glob("source/*.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range sources {
		file := filepath.Base(source)
		want := fmt.Sprintf("# Generated from deploy/homeassistant/%s in ledagent's source code.\n", source)
		want += expand(t, source)
		if *update {
			if err := os.WriteFile(file, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		got, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, string(got)); diff != "" {
			t.Errorf("%s differs from its source (-source +file); edit the source, and run go generate:\n%s", file, diff)
		}
	}
}

func TestEveryBlueprintHasASourceAndAName(t *testing.T) {
	list := blueprints.List()
	if len(list) == 0 {
		t.Fatal("no blueprint is embedded")
	}
	for _, b := range list {
		if !strings.HasPrefix(b.Name, "ledagent: ") {
			t.Errorf("%s has the name %q", b.File, b.Name)
		}
		if _, err := os.Stat(filepath.Join("source", b.File)); err != nil {
			t.Error(err)
		}
	}
}

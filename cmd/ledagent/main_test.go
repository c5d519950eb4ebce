package main

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain also runs in each "ledagent" that a test starts. No test may read or
// write this machine's own settings, so the service's files are moved to the
// folder that a script names in $INSTALL_ROOT. Without that, they are in a folder that
// does not exist.
func TestMain(m *testing.M) {
	root := cmp.Or(os.Getenv("INSTALL_ROOT"), "testdata/not-installed")
	installed.SettingsFile = filepath.Join(root, installed.SettingsFile)
	installed.StateDir = filepath.Join(root, installed.StateDir)
	testscript.Main(withoutSettings{m}, map[string]func(){"ledagent": main})
}

// withoutSettings runs the tests without the LEDAGENT_ variables of the
// developer's shell, which could point them to a real broker.
type withoutSettings struct{ tests *testing.M }

func (w withoutSettings) Run() int {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if !strings.HasPrefix(name, "LEDAGENT_") {
			continue
		}
		if err := os.Unsetenv(name); err != nil {
			panic(err)
		}
	}
	return w.tests.Run()
}

// TestScripts runs the program as the files in testdata say.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits STATUS COMMAND…
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				var exit *exec.ExitError
				if err := ts.Exec(args[1], args[2:]...); !errors.As(err, &exit) || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

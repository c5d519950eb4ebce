package thermal_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ledagent/internal/board/thermal"
)

func readContent(t *testing.T, content string) (float64, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "air")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return thermal.ReadFile(path)
}

func TestAnOrdinaryFileHoldsDegreesOrThousandths(t *testing.T) {
	for content, want := range map[string]float64{
		"21.5\n": 21.5, "125": 125, "-60": -60, "21500\n": 21.5, "151": 0.151, "-5000": -5,
	} {
		if got, err := readContent(t, content); got != want || err != nil {
			t.Errorf("%q is %v °C (%v), want %v", content, got, err, want)
		}
	}
}

func TestAFileWithoutANumberIsAnError(t *testing.T) {
	for _, content := range []string{"", "warm", "NaN"} {
		if _, err := readContent(t, content); err == nil || !strings.Contains(err.Error(), "does not hold a number") {
			t.Errorf("%q: %v", content, err)
		}
	}
}

func TestAFileUnderSysAlwaysHoldsThousandths(t *testing.T) {
	// A test machine may have no sensor, so the length of the loopback interface's
	// address, which is 6, stands in for air just above freezing.
	const folder, name = "/sys/class/net/lo", "addr_len"
	file := filepath.Join(folder, name)
	if _, err := os.Stat(file); err != nil {
		t.Skip("there is no sysfs:", err)
	}
	t.Chdir(t.TempDir())
	for link, target := range map[string]string{"file": file, "folder": folder, "twice": "file"} {
		if err := os.Symlink(target, link); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range []string{file, "/" + file, "file", "folder/" + name, "twice"} {
		if got, err := thermal.ReadFile(path); got != 0.006 || err != nil {
			t.Errorf("%s is %v °C (%v), want 0.006", path, got, err)
		}
	}
}

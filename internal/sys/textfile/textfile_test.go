package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":             "a=é€\nb\n",
		"marked UTF-8":      "\xEF\xBB\xBFa=é€\r\nb\r\n",
		"mixed":             "a=é\x80\nb\n",
		"CR":                "a=é€\rb\r",
		"Windows-1252":      "a=\xE9\x80\r\nb\r\n\x1A",
		"marked UTF-16LE":   "\xFF\xFEa\x00=\x00\xE9\x00\xAC\x20\r\x00\n\x00b\x00\n\x00",
		"unmarked UTF-16LE": "a\x00=\x00\xE9\x00\xAC\x20\n\x00b\x00\n\x00",
		"marked UTF-16BE":   "\xFE\xFF\x00a\x00=\x00\xE9\x20\xAC\x00\n\x00b\x00\n",
		"unmarked UTF-16BE": "\x00a\x00=\x00\xE9\x20\xAC\x00\n\x00b\x00\n",
		"UTF-32LE": "\xFF\xFE\x00\x00a\x00\x00\x00=\x00\x00\x00\xE9\x00\x00\x00\xAC\x20\x00\x00" +
			"\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Decode([]byte(data)); got != "a=é€\nb\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for data, want := range map[string]string{
		"PK\x03\x04\x14\x00":      "save it as CSV",
		"first line\nsecond\x00!": "line 2: a zero byte",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestReadIsBounded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big")
	if err := os.WriteFile(path, make([]byte, 8<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "larger than 8 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestNumber(t *testing.T) {
	for s, want := range map[string]float64{"2,2": 2.2, "3.0": 3, "−5": -5, "0,125": 0.125, "1e+06": 1e6, ".5": 0.5} {
		if got, err := Number(s); got != want || err != nil {
			t.Errorf("%q: got %v, %v", s, got, err)
		}
	}
	for _, s := range []string{"", "20,000", "NaN", "inf", "1e999", "0x10", "1_0", "1,2,3"} {
		if got, err := Number(s); err == nil {
			t.Errorf("%q: got %v", s, got)
		}
	}
}

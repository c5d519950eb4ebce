package atlas

import (
	"errors"
	"testing"
)

var sample = Pack(map[string][]byte{"b": []byte("1"), "d": []byte("22"), "f": []byte("333")}, 2)

func TestGet(t *testing.T) {
	get := Embedded(sample)
	for key, want := range map[string]string{"": "", "a": "", "b": "1", "c": "", "d": "22", "e": "", "f": "333", "g": ""} {
		if got := string(get(key)); got != want {
			t.Errorf("%q: got %q, want %q", key, got, want)
		}
	}
}

func TestACutAtlasIsRefused(t *testing.T) {
	for n := range sample {
		if _, err := Open(sample[:n]); !errors.Is(err, errBroken) {
			t.Errorf("%d bytes: got %v", n, err)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(sample, "d")
	f.Fuzz(func(t *testing.T, data []byte, key string) {
		a, err := Open(data)
		if err == nil {
			_, err = a.Get(key)
		}
		if err != nil && !errors.Is(err, errBroken) {
			t.Error(err)
		}
	})
}

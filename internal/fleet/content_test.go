package fleet

import (
	"testing"
)

func TestWithoutEffect(t *testing.T) {
	for light, want := range map[string]string{
		`{"Effect":"rainbow","brightness":40,"color":{"r":1,"g":2,"b":3},"ttl":5,"id":"a"}`: `{"brightness":40,"color":{"b":3,"g":2,"r":1}}`,
		`{"effect":"rainbow","transition":1}`:                                               "",
		`{"effect":"rainbow","state":"TOGGLE"}`:                                             "left", `{"effect":"rainbow","flash":2}`: "left",
		`{"effect":"rainbow","brightness":"+10"}`: "left", `{"effect":"rainbow","brightness_step":10}`: "left",
		`{"state":"ON"}`: "left", "ON": "left", "": "left", "[1]": "left",
	} {
		rest, ok := withoutEffect([]byte(light))
		if !ok {
			rest = []byte("left")
		}
		if string(rest) != want {
			t.Errorf("%s: got %s, want %s", light, rest, want)
		}
	}
}

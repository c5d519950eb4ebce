package lenient

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

// check reads each JSON text, and compares the result as printed. An expected
// error is a part of its message after "!".
func check[T any](t *testing.T, read Reader[T], cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		var got T
		v, err := JSON(text)
		if err == nil {
			got, err = read(v)
		}
		if part, fails := strings.CutPrefix(want, "!"); fails {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%s: got %v, %v; want an error with %q", text, got, err, part)
			}
		} else if err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestText(t *testing.T) {
	for payload, want := range map[string]string{
		" 21° \r\n": "21°", "\xef\xbb\xbf ON": "ON", "44\xb0 \x80 \xe4": "44° € ä",
		"\xff\xfeO\x00N\x00": "ON", "\xfe\xff\x00O\x00N": "ON",
	} {
		if got := Text([]byte(payload)); got != want {
			t.Errorf("Text(%q) = %q, want %q", payload, got, want)
		}
	}
}

func TestBrokenJSON(t *testing.T) {
	check(t, Bool, map[string]string{
		`{"a":1,}`:      "!line 1, column 8",
		"{\n \"°\": x}": "!line 2, column 7",
		`{"a":1} b`:     "!column 9",
		`{"a":`:         "!unexpected end",
		``:              "!unexpected end",
		`{'text': 'a'}`: "!| to_json",
		`{"a": True}`:   "!| to_json",
	})
}

func TestIsJSON(t *testing.T) {
	for payload, want := range map[string]bool{
		"[1]": true, "\xef\xbb\xbf {}\n": true, "\xff\xfe[\x00]\x00": true, "123": false, `"a"`: false, "[1,]": false, "": false,
	} {
		if got := IsJSON([]byte(payload)); got != want {
			t.Errorf("IsJSON(%q) = %v", payload, got)
		}
	}
}

func TestScalars(t *testing.T) {
	check(t, Bool, map[string]string{
		`true`: "true", `" On "`: "true", `1`: "true", `"1.0"`: "true", `"FALSE"`: "false", `0`: "false", `2`: "!true or false",
	})
	check(t, String(5), map[string]string{
		`21.50`: "21.50", `true`: "true", `"ééééé"`: "ééééé", `"éééééé"`: "!the limit is 5", `[1]`: "!got a list of 1",
	})
	check(t, Int(1, 200), map[string]string{
		`128.0`: "128", `" 7 "`: "7", `1e2`: "100", `1.5`: "!whole number", `0`: "!from 1 to 200", `"nan"`: `!got "nan"`,
	})
	check(t, Level, map[string]string{
		`255`: "255", `"40%"`: "102", `"100 %"`: "255", `0.1`: "1", `0`: "0", `256`: "!0 to 255", `"101%"`: "!100%", `-1`: "!-1",
	})
	check(t, Seconds(time.Minute), map[string]string{
		`0.84`: "840ms", `"60"`: "1m0s", `61`: "!0 to 60 seconds", `-1`: "!seconds", `"Inf"`: "!seconds", `1e999`: "!seconds",
	})
	check(t, OneOf("up", "down"), map[string]string{
		`" UP "`: "up", `"left"`: `!one of up, down, got "left"`, `"` + strings.Repeat("x", 99) + `"`: `!"` + strings.Repeat("x", 40) + `…"`,
	})
}

func TestTime(t *testing.T) {
	millis := func(v any) (int64, error) {
		at, err := Time(v)
		return at.UnixMilli(), err
	}
	check(t, millis, map[string]string{
		`"2023-11-14T22:13:20Z"`: "1700000000000", `"2023-11-14 23:13:20.5+01:00"`: "1700000000500",
		`"2023-11-14t23:13:20+0100"`: "1700000000000", `1700000000.123`: "1700000000123", `"1700000000123"`: "1700000000123",
		`99999999999`: "99999999999000", `100000000000`: "100000000000",
		`-1`: "!Unix time", `1e300`: "!Unix time", `"0001-01-01T00:00:00Z"`: "!Unix time", `"soon"`: `!got "soon"`,
	})
}

func TestColor(t *testing.T) {
	const orange = "{255 136 0 false}"
	check(t, Color, map[string]string{
		`"#f80"`: orange, `"#FF8800"`: orange, `" ff8800 "`: orange, `[255,"136",0.0]`: orange, `{"R":255,"g":136}`: orange,
		`"255, 136, 0"`: orange, `"rgb(255,136,0)"`: orange, `"Dark Red"`: "{139 0 0 false}", `"rebeccapurple"`: "{102 51 153 false}",
		`128`: "{128 128 128 true}", `"128.0"`: "{128 128 128 true}", `"128.00"`: "{128 128 128 true}",
		`"000128"`: "{0 1 40 false}", `112233`: "{17 34 51 false}", `"1e0000"`: "{30 0 0 false}",
		`256`: "!a colour", `"blurple"`: "!CSS name", `"#12"`: "!a colour", `{}`: "!a colour",
		`[1,2]`: "![r,g,b]", `[1,2,300]`: "!item 3", `{"h":1}`: `!unknown key "h"`,
	})
}

func TestObject(t *testing.T) {
	read := func(v any) (int, error) {
		o, n := NewObject(v), 7
		Field(o, "n", &n, Int(0, 9))
		return n, o.Done()
	}
	check(t, read, map[string]string{
		`{" N ":1}`: "1", `{}`: "7", `{"n":null}`: "7", `{"n":10}`: "!n: expected", `[]`: "!a JSON object",
		`{"n":1,"N":2}`: "!given twice", `{"z":1,"m":1}`: `!unknown key "m", "z"; the keys are n`,
	})
}

func FuzzValue(f *testing.F) {
	for _, seed := range []string{`{"r":1,"id":[2]}`, `"#f80"`, "\xff\xfe[\x00]\x00", `"2023-11-14 23:13:20"`, "{'a\xe4"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		text := Text(payload)
		if !utf8.ValidString(text) {
			t.Errorf("Text gave %q", text)
		}
		v, err := JSON(text)
		if IsJSON(payload) && err != nil && utf8.Valid(payload) {
			t.Errorf("IsJSON, but %v", err)
		}
		Peek(text, "id")
		_, _ = Color(v)
		_, _ = Time(v)
	})
}

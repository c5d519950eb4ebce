package lenient

import (
	"bytes"
	"encoding/json"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestLineBreaksInStrings(t *testing.T) {
	check(t, String(99), map[string]string{
		"\"Door\nopen\"": "Door open", "\"Door \r\n\n    open\"": "Door open", "\"a\tb\"": "a b",
		`"a\nb  c"`: "a\nb  c", "\"a\\\"\nb\"": `a" b`, "\"a\x00\"": "!column 3",
		"[\"a\nb\",\n x]": "!line 3, column 2",
	})
	const folded = "{\"text\":\"a\nb\",\"id\":\"c\nd\"}"
	if id := Peek(folded, "id"); id != "c d" || !IsJSON([]byte(folded)) {
		t.Errorf("the id is %q, or IsJSON disagrees", id)
	}
}

func TestTemplateHints(t *testing.T) {
	const python, quotes = "Python value, so add `| to_json`", "double quotes, which `| to_json`"
	for value, want := range map[string]string{
		`(255, 0, 0)`: python, `[(1, 2)]`: python, `'red'`: python, `{'r': 1}`: python, `None`: python, `False`: python,
		`nan`: python, `inf`: python, `b'AAAA'`: python, `datetime.date(2030, 1, 1)`: python, `RGBColor(r=1)`: python,
		`<ColorMode.RGB: 'rgb'>`: python, `frozenset({1})`: python,
		`unavailable`: quotes, `no news`: quotes, `#ff0000`: quotes, `Übel`: quotes,
		`1 x`: "", `"a"b"`: "", `[1,]`: "",
	} {
		_, err := JSON(`{"color": ` + value + `}`)
		if err == nil || !strings.Contains(err.Error(), want) || want == "" && strings.Contains(err.Error(), "to_json") {
			t.Errorf("%s: got %v, want the hint %q", value, err, want)
		}
	}
}

func TestAnErrorNamesTheCharacterAsItWasSent(t *testing.T) {
	for text, want := range map[string]string{`{"text":21.5°}`: "character '°' after", `{“text”:1}`: "character '“' looking"} {
		if _, err := JSON(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestJSONIsBounded(t *testing.T) {
	for want, text := range map[string]string{
		"200,000 lists and objects": "[" + strings.Repeat("{},", maxContainers) + "0]",
		"depth":                     strings.Repeat("[", maxDepth+1) + strings.Repeat("]", maxDepth+1),
	} {
		if _, err := JSON(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestALongBufferReadsAsAShortOne(t *testing.T) {
	for last, want := range map[string]string{"255": "\xff", "\r\n0\t\t": "\x00", "1e2": "d", `"7"`: "\a", "256": "", "1000": "", "01": "", "1,": ""} {
		text := `{"data":[` + strings.Repeat("65,", maxListValues) + last + `]}`
		v, err := JSON(text)
		o, got := NewObject(v), ""
		if Field(o, "data", &got, Bytes) != (want != "") || want != "" && got != strings.Repeat("A", maxListValues)+want {
			t.Errorf("%s: got %d bytes, %v, %v", last, len(got), err, o.Err())
		}
		if again, _ := json.Marshal(v); want != "" && string(again) != strings.Join(strings.Fields(text), "") {
			t.Errorf("%s: it is written as %.40s", last, again)
		}
	}
}

func TestALongListReadsAsAShortOne(t *testing.T) {
	for _, item := range []string{
		"0", "10", " 256", "0 ", "-1", "0.5", "1e2", `"a,]"`, "\"a\nb\"", "null", "[1,2,3]", "[]", `{"a":[0]}`,
		"01", "00", "1 2", "", " ", "-", "1.", "[1", "x",
	} {
		short, shortErr := JSON("[" + item + "," + item + "]")
		long, longErr := JSON("[" + strings.Repeat(item+",", maxListValues+1) + item + "]")
		if (shortErr == nil) != (longErr == nil) {
			t.Errorf("%q: a short list gives %v, and a long one %v", item, shortErr, longErr)
		}
		if shortErr != nil || longErr != nil {
			continue
		}
		want := slices.Repeat(short.([]any)[:1], maxListValues+2)
		if _, isLong := long.(*longList); !isLong || Len(long) != len(want) || !reflect.DeepEqual(slices.Collect(Items(long)), want) {
			t.Errorf("%q: a %T of %d has other items", item, long, Len(long))
		}
		written, err := json.Marshal(long)
		if wantWritten, _ := json.Marshal(want); err != nil || !bytes.Equal(written, wantWritten) {
			t.Errorf("%q: it is written as %.40s, %v", item, written, err)
		}
	}
}

func TestALargePayloadIsNotCopied(t *testing.T) {
	payload := []byte(`{"image":"` + strings.Repeat("A", 1<<20) + `"}`)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 16 {
		if _, err := JSON(Text(payload)); err != nil || !IsJSON(payload) {
			t.Fatal(err)
		}
	}
	runtime.ReadMemStats(&after)
	if copies := int(after.TotalAlloc-before.TotalAlloc) / len(payload); copies > 0 {
		t.Errorf("made %d copies", copies)
	}
}

// FuzzJSON holds the parser to encoding/json, but for the line breaks that it forgives.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a":[0,-0,255,256,-1.5e+3,1E2,true,false,null,{},[]],"a\u00e9":"\"\\\/\b\f\n\r\t"}`,
		`["\ud83d\ude00","\ud83d","\ude00\ud83d\u0041"]`, "[\"a\n b\"]", `[01]`, `[1.]`, `[-]`, `["\u+123"]`, `{"a" 1}`, ` 1 `,
	} {
		f.Add(seed)
	}
	unfold := strings.NewReplacer("\t", " ", "\r", " ", "\n", " ")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := JSON(text)
		if valid := json.Valid([]byte(unfold.Replace(text))); valid != (err == nil) {
			t.Fatalf("got %v, but encoding/json says that valid is %v", err, valid)
		}
		if IsList(got) != IsJSON([]byte(text)) && strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
			t.Fatalf("got %v, but IsJSON disagrees", err)
		}
		if !json.Valid([]byte(text)) || !utf8.ValidString(text) || len(text) >= largeText {
			return
		}
		var want any
		dec := json.NewDecoder(strings.NewReader(text))
		dec.UseNumber()
		if err := dec.Decode(&want); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, want %#v, %v", got, want, err)
		}
	})
}

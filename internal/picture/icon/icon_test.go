package icon

import (
	"slices"
	"strings"
	"testing"
)

// conditions are Home Assistant's icons for its weather conditions.
var conditions = strings.Fields(`weather-night weather-cloudy alert-circle-outline weather-fog weather-hail
	weather-lightning weather-lightning-rainy weather-partly-cloudy weather-night-partly-cloudy weather-pouring
	weather-rainy weather-snowy weather-snowy-rainy weather-sunny weather-windy weather-windy-variant`)

func TestEveryConditionIsDrawnAtEachSize(t *testing.T) {
	for size := MinRows; size <= 14; size++ {
		seen := map[string]string{}
		for _, name := range conditions {
			mask := drawn(name, size)
			if mask == nil || Mask(name, size) != mask || size <= 12 && mask.Rect.Dy() < size-1 {
				t.Fatalf("%s has no drawing for %d rows", name, size)
			}
			if other := seen[string(mask.Pix)]; other != "" {
				t.Errorf("%s and %s are the same on %d rows", name, other, size)
			}
			seen[string(mask.Pix)] = name
		}
	}
}

func TestTheListsNameRealIcons(t *testing.T) {
	for name, masks := range drawings() {
		for _, mask := range masks {
			if lookUp(name) == nil || len(mask.Pix) != mask.Rect.Dx()*mask.Rect.Dy() {
				t.Errorf("the drawing %s is of no icon, or is ragged", name)
			}
		}
	}
	for _, v := range variants() {
		if drawings()[v.drawing] == nil || !strings.ContainsAny(v.pattern, "*[") && lookUp(v.pattern) == nil {
			t.Errorf("%v names no drawing, or no icon", v)
		}
	}
	for e, name := range emoji() {
		if lookUp(name) == nil || ForEmoji(e) != name {
			t.Errorf("%s is not found, or %s is no icon", e, name)
		}
	}
}

func TestVariantsShareADrawing(t *testing.T) {
	for name, want := range map[string]string{
		"bell-outline": "bell", "bell-ring-outline": "bell", "bell-off-outline": "bell-off", "lock-open-variant-outline": "lock-open",
		"battery-outline": "battery-outline", "battery-10": "battery-20", "battery-charging-60": "battery-charging",
		"wifi-off": "", "thermometer-off": "",
	} {
		if got := drawingFor(name); got != want {
			t.Errorf("%s is drawn as %q, want %q", name, got, want)
		}
	}
}

func TestOutlinesShrinkToFit(t *testing.T) {
	for _, name := range []string{"ab-testing", "minus", "pipe-valve", "zodiac-virgo"} { // The first and the last among them.
		for size := 4; size <= 16; size++ {
			mask := Mask(name, size)
			if mask == nil || mask.Rect.Dx() > size || mask.Rect.Dy() > size || slices.Max(mask.Pix) != 0xFF {
				t.Fatalf("%s at %d is %v", name, size, mask)
			}
		}
	}
	if got := Mask("pause", 7); got.Rect.Dx() != 6 || !slices.Equal(got.Pix[:6], []byte{0xFF, 0xFF, 0, 0, 0xFF, 0xFF}) {
		t.Errorf("pause is %v", got)
	}
	if Mask("no-such-icon", 12) != nil || Mask("", 12) != nil {
		t.Error("found an icon that does not exist")
	}
}

func TestTheCommonestEmojiHaveIcons(t *testing.T) {
	const common = "😂❤🤣👍😭🙏😘🥰😍😊🎉😁💕🥺😅🔥🤦🤷🙄😆🤗😉🎂🤔👏🙂😳🥳😎👌💜😔💪✨💖👀😋😏😢👉💗😩💯🌹" +
		"🙈🤞🤤❣💋👇🤩🙃😱🤭😒😈🥵👑💥🙋🥴🤮😤😥😝😫😲🤯💃👊🍀🦋🕔🕧🌕🌘🟥🟩"
	for _, r := range common {
		if ForEmoji(string(r)) == "" {
			t.Errorf("%c has none", r)
		}
	}
}

func TestForEmoji(t *testing.T) {
	for cluster, want := range map[string]string{
		"🔔": "bell", "☀️": "weather-sunny", "🗑️": "trash-can", "👍🏽": "thumb-up", "🇩🇪": "flag", "👨‍👩‍👧": "account-group",
		"👩🏽‍🔧": "account", "a": "", "✓": "", "🦩": "", "": "",
	} {
		if got := ForEmoji(cluster); got != want {
			t.Errorf("%s: got %q, want %q", cluster, got, want)
		}
	}
}

package icon

import (
	"image"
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
		"bell-outline": "bell", "bell-ring-outline": "bell-ring", "bell-off-outline": "bell-off", "lock-open-variant-outline": "lock-open",
		"battery-outline": "battery-outline", "battery-low": "battery-20", "battery-charging-100": "battery-charging",
		"wifi-off": "", "thermometer-off": "",
	} {
		if got := drawingFor(name); got != want {
			t.Errorf("%s is drawn as %q, want %q", name, got, want)
		}
	}
}

// atNight returns the pixels of a mask that stay lit with one step of PWM.
func atNight(mask *image.Alpha) string {
	var b strings.Builder
	for i, level := range mask.Pix {
		if i%mask.Stride == 0 {
			b.WriteByte('\n')
		}
		if level >= HalfTone {
			b.WriteByte('#')
		} else {
			b.WriteByte('.')
		}
	}
	return b.String()
}

func TestNoTwoDrawingsLookAlikeAtNight(t *testing.T) {
	seen := map[string]string{}
	for name, masks := range drawings() {
		for _, mask := range masks {
			if other := seen[atNight(mask)]; other != "" {
				t.Errorf("%s and %s are both%s", name, other, atNight(mask))
			}
			seen[atNight(mask)] = name
		}
	}
}

// states has a line for each set of icons that show the states of one thing.
const states = `thermometer-low thermometer thermometer-high thermometer-alert thermometer-off
gauge-empty gauge-low gauge gauge-full
speedometer-slow speedometer-medium speedometer
battery-10 battery-30 battery-50 battery-70 battery-90
battery-outline battery-20 battery-40 battery-60 battery-80 battery battery-alert battery-unknown
battery-low battery-medium battery-high battery-charging-low battery-charging-medium battery-charging-high
battery-charging-outline battery-charging-20 battery-charging-40 battery-charging-60 battery-charging-80 battery-charging-100
water water-off water-alert water-percent
smoke-detector smoke-detector-alert smoke-detector-off
smoke-detector-variant smoke-detector-variant-alert
fire fire-alert fire-off
home home-outline home-alert
door-closed door-open
window-closed window-open
garage garage-open garage-alert
gate gate-open
blinds blinds-open
curtains curtains-closed
window-shutter window-shutter-open
lock lock-open lock-alert lock-open-alert
lightbulb lightbulb-on lightbulb-outline
lightbulb lightbulb-off
bell bell-ring bell-off bell-alert
power-plug power-plug-off
motion-sensor motion-sensor-off
walk run
mailbox mailbox-up mailbox-open
email email-open
washing-machine tumble-dryer dishwasher
transmission-tower transmission-tower-import transmission-tower-export transmission-tower-off
shield shield-outline shield-home shield-lock shield-moon shield-off shield-check shield-alert
timer-sand timer-sand-full timer-sand-complete timer-sand-empty timer-sand-paused
heart heart-outline
star star-outline
check-circle alert-circle close-circle
fan fan-off
wifi wifi-off
wifi-strength-outline wifi-strength-1 wifi-strength-2 wifi-strength-3 wifi-strength-4
volume-off volume-low volume-medium volume-high
toggle-switch toggle-switch-off
trending-up trending-neutral trending-down
brightness-5 brightness-7
play pause stop`

func TestTheStatesOfOneThingDiffer(t *testing.T) {
	for line := range strings.Lines(states) {
		for size := MinRows; size <= 12; size++ {
			seen := map[string]string{}
			for _, name := range strings.Fields(line) {
				shape := atNight(Mask(name, size))
				if other := seen[shape]; other != "" {
					t.Errorf("%s and %s are the same on %d rows", name, other, size)
				}
				seen[shape] = name
			}
		}
	}
}

func TestThinOutlinesStayWholeAtNight(t *testing.T) {
	const want = "\n#######\n#.....#\n#.....#\n#.....#\n#.....#\n..###.."
	if got := atNight(Mask("television", 7)); got != want {
		t.Errorf("a television is%s", got)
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

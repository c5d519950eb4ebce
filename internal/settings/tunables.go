package settings

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"ledagent/internal/board/gamma"
	"ledagent/internal/sys/textfile"
	"ledagent/topics"
)

const (
	maxGroups = 32

	minGamma, maxGamma = 1, 3

	// The range of a current limit, in milliamperes.
	minCurrentLimit, maxCurrentLimit = 0.1, 1e6
	// The range of a temperature limit in °C. The upper end is the absolute
	// maximum for the junction in the chips' datasheets.
	minTempLimit, maxTempLimit = 1, 150

	// Shorter intervals would leave a panel little time for anything else.
	minScanInterval    = time.Second
	minPreviewInterval = 100 * time.Millisecond
)

// tunable describes a panel's setting that can also be changed over MQTT.
type tunable struct {
	// key is the setting's name in lower case, as it is written over MQTT.
	key          string
	defaultValue string
	// local returns the text of the setting's variable.
	local func(RawPanel) string
	// set parses a value and stores it.
	set func(*Tuning, string) error
	// show returns the value for the JSON on the panel's config topic. set
	// must take that value back, written as text.
	show func(Tuning) any
}

var tunables = []tunable{
	{
		key:          "rotate",
		defaultValue: "0",
		local:        func(raw RawPanel) string { return raw.Rotate },
		set:          setRotate,
		show:         func(t Tuning) any { return t.Orientation.Rotate },
	},
	{
		key:          "flip",
		defaultValue: "none",
		local:        func(raw RawPanel) string { return raw.Flip },
		set:          setFlip,
		show:         showFlip,
	},
	{
		key:   "groups",
		local: func(raw RawPanel) string { return raw.Groups },
		set:   setGroups,
		show:  showGroups,
	},
	{
		key:          "gamma",
		defaultValue: "2.2",
		local:        func(raw RawPanel) string { return raw.Gamma },
		set:          setGamma,
		show:         showGamma,
	},
	{
		key:          "white_balance",
		defaultValue: "255,255,255",
		local:        func(raw RawPanel) string { return raw.WhiteBalance },
		set:          setWhiteBalance,
		show:         showWhiteBalance,
	},
	{
		key:          "max_current_ma",
		defaultValue: "none",
		local:        func(raw RawPanel) string { return raw.MaxCurrentMA },
		set:          setMaxCurrent,
		show:         showMaxCurrent,
	},
	{
		key:          "max_temp_c",
		defaultValue: "110",
		local:        func(raw RawPanel) string { return raw.MaxTempC },
		set:          setMaxTemp,
		show:         func(t Tuning) any { return t.MaxTempC },
	},
	{
		key:          "scan_interval",
		defaultValue: "24h",
		local:        func(raw RawPanel) string { return raw.ScanInterval },
		set:          setScanInterval,
		show:         func(t Tuning) any { return t.ScanInterval.Seconds() },
	},
	{
		key:          "preview_interval",
		defaultValue: "10s",
		local:        func(raw RawPanel) string { return raw.PreviewInterval },
		set:          setPreviewInterval,
		show:         func(t Tuning) any { return t.PreviewInterval.Seconds() },
	},
	{
		key:          "clock",
		defaultValue: "24h",
		local:        func(raw RawPanel) string { return raw.Clock },
		set:          setClock,
		show:         showClock,
	},
}

func setRotate(t *Tuning, s string) error {
	degrees, err := textfile.Integer(trimUnit(s, "°"), 0, 270)
	if err != nil || degrees%90 != 0 {
		return fmt.Errorf("%.40q is not one of 0, 90, 180, 270", s)
	}
	t.Orientation.Rotate = degrees
	return nil
}

func setFlip(t *Tuning, s string) error {
	if isOff(s) {
		s = "none"
	}
	parseAxes := oneOf("none", "x", "y", "xy")
	axes, err := parseAxes(s)
	if err != nil {
		return err
	}
	t.Orientation.FlipX = strings.Contains(axes, "x")
	t.Orientation.FlipY = strings.Contains(axes, "y")
	return nil
}

func showFlip(t Tuning) any {
	switch o := t.Orientation; {
	case o.FlipX && o.FlipY:
		return "xy"
	case o.FlipX:
		return "x"
	case o.FlipY:
		return "y"
	}
	return "none"
}

func setGroups(t *Tuning, s string) error {
	var groups []string
	for _, name := range splitList(s) {
		if err := topics.ValidName(name); err != nil {
			return err
		}
		if name == topics.AllPanels || slices.Contains(groups, name) {
			continue
		}
		if len(groups) == maxGroups {
			return fmt.Errorf("a panel can be in %d groups at most", maxGroups)
		}
		groups = append(groups, name)
	}
	slices.Sort(groups)
	t.Groups = groups
	return nil
}

// showGroups never returns a nil slice, which JSON would write as null.
func showGroups(t Tuning) any { return append([]string{}, t.Groups...) }

func setGamma(t *Tuning, s string) error {
	if keyword(s) == "datasheet" {
		t.Gamma = gamma.Datasheet
		return nil
	}
	exponent, err := parseNumber(s, minGamma, maxGamma)
	if err != nil {
		return fmt.Errorf("%.40q is not from %d to %d, or datasheet", s, minGamma, maxGamma)
	}
	t.Gamma = exponent
	return nil
}

func showGamma(t Tuning) any {
	if t.Gamma == gamma.Datasheet {
		return "datasheet"
	}
	return t.Gamma
}

func setWhiteBalance(t *Tuning, s string) error {
	parseLevels := listOf(func(s string) (int, error) { return textfile.Integer(s, 0, 255) })
	levels, err := parseLevels(s)
	if err != nil || len(levels) != len(t.WhiteBalance) {
		return fmt.Errorf("%.40q is not three levels from 0 to 255, such as 255,200,180", s)
	}
	t.WhiteBalance = [3]uint8{uint8(levels[0]), uint8(levels[1]), uint8(levels[2])}
	return nil
}

func showWhiteBalance(t Tuning) any {
	return []int{int(t.WhiteBalance[0]), int(t.WhiteBalance[1]), int(t.WhiteBalance[2])}
}

// setMaxCurrent refuses 0, by which a user could mean no limit or no light.
func setMaxCurrent(t *Tuning, s string) error {
	if isOff(s) || !isSet(s) {
		t.MaxCurrentMA = 0
		return nil
	}
	limit, err := parseNumber(s, minCurrentLimit, maxCurrentLimit, "ma")
	if err != nil {
		return fmt.Errorf("%w; give milliamperes, or none for no limit", err)
	}
	t.MaxCurrentMA = limit
	return nil
}

func showMaxCurrent(t Tuning) any {
	if t.MaxCurrentMA == 0 {
		return nil
	}
	return t.MaxCurrentMA
}

func setMaxTemp(t *Tuning, s string) error {
	limit, err := parseNumber(s, minTempLimit, maxTempLimit, "°c", "c")
	if err != nil {
		return err
	}
	t.MaxTempC = limit
	return nil
}

func setScanInterval(t *Tuning, s string) error {
	interval, err := parseInterval(s, minScanInterval)
	if err != nil {
		return err
	}
	t.ScanInterval = interval
	return nil
}

func setPreviewInterval(t *Tuning, s string) error {
	interval, err := parseInterval(s, minPreviewInterval)
	if err != nil {
		return err
	}
	t.PreviewInterval = interval
	return nil
}

// setClock also takes a bare 12 or 24.
func setClock(t *Tuning, s string) error {
	switch strings.TrimSpace(trimUnit(s, "h")) {
	case "12":
		t.TwelveHourClock = true
	case "24":
		t.TwelveHourClock = false
	default:
		return fmt.Errorf("%.40q is not one of 24h, 12h", s)
	}
	return nil
}

func showClock(t Tuning) any {
	if t.TwelveHourClock {
		return "12h"
	}
	return "24h"
}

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
	// Shorter intervals would leave a panel little time for anything else.
	minScanInterval    = time.Second
	minPreviewInterval = 100 * time.Millisecond
)

// tunable is a setting that can also be changed over MQTT.
type tunable struct {
	key, def string
	local    func(RawPanel) string
	set      func(*Tuning, string) error
	// show returns the value for JSON.
	show func(Tuning) any
}

var tunables = []tunable{
	{
		"rotate", "0", func(r RawPanel) string { return r.Rotate }, setRotate,
		func(t Tuning) any { return t.Orientation.Rotate },
	},
	{"flip", "none", func(r RawPanel) string { return r.Flip }, setFlip, showFlip},
	{
		"groups", "", func(r RawPanel) string { return r.Groups }, setGroups,
		func(t Tuning) any { return append([]string{}, t.Groups...) },
	},
	{"gamma", "2.2", func(r RawPanel) string { return r.Gamma }, setGamma, showGamma},
	{
		"white_balance", "255,255,255", func(r RawPanel) string { return r.WhiteBalance }, setWhiteBalance,
		func(t Tuning) any {
			return []int{int(t.WhiteBalance[0]), int(t.WhiteBalance[1]), int(t.WhiteBalance[2])}
		},
	},
	{"max_current_ma", "none", func(r RawPanel) string { return r.MaxCurrentMA }, setMaxCurrent, showMaxCurrent},
	{
		"max_temp_c", "110", func(r RawPanel) string { return r.MaxTempC }, setMaxTemp,
		func(t Tuning) any { return t.MaxTempC },
	},
	{
		"scan_interval", "24h", func(r RawPanel) string { return r.ScanInterval }, setScanInterval,
		func(t Tuning) any { return t.ScanInterval.Seconds() },
	},
	{
		"preview_interval", "10s", func(r RawPanel) string { return r.PreviewInterval }, setPreviewInterval,
		func(t Tuning) any { return t.PreviewInterval.Seconds() },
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
	axes, err := oneOf("none", "x", "y", "xy")(s)
	t.Orientation.FlipX, t.Orientation.FlipY = strings.Contains(axes, "x"), strings.Contains(axes, "y")
	return err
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
		if groups = append(groups, name); len(groups) > maxGroups {
			return fmt.Errorf("a panel can be in %d groups at most", maxGroups)
		}
	}
	slices.Sort(groups)
	t.Groups = groups
	return nil
}

func setGamma(t *Tuning, s string) (err error) {
	if keyword(s) == "datasheet" {
		t.Gamma = gamma.Datasheet
	} else if t.Gamma, err = between(1, 3)(s); err != nil {
		return fmt.Errorf("%.40q is not from 1 to 3, or datasheet", s)
	}
	return nil
}

func showGamma(t Tuning) any {
	if t.Gamma == gamma.Datasheet {
		return "datasheet"
	}
	return t.Gamma
}

func setWhiteBalance(t *Tuning, s string) error {
	levels, err := listOf(func(s string) (int, error) { return textfile.Integer(s, 0, 255) })(s)
	if err != nil || len(levels) != len(t.WhiteBalance) {
		return fmt.Errorf("%.40q is not three levels from 0 to 255, such as 255,200,180", s)
	}
	t.WhiteBalance = [3]uint8{uint8(levels[0]), uint8(levels[1]), uint8(levels[2])}
	return nil
}

// setMaxCurrent refuses 0, which could mean no limit or no light.
func setMaxCurrent(t *Tuning, s string) (err error) {
	if isOff(s) || !isSet(s) {
		t.MaxCurrentMA = 0
	} else if t.MaxCurrentMA, err = between(0.1, 1e6, "ma")(s); err != nil {
		return fmt.Errorf("%w; give milliamperes, or none for no limit", err)
	}
	return nil
}

func showMaxCurrent(t Tuning) any {
	if t.MaxCurrentMA == 0 {
		return nil
	}
	return t.MaxCurrentMA
}

// setMaxTemp stops at the datasheets' absolute maximum.
func setMaxTemp(t *Tuning, s string) (err error) {
	t.MaxTempC, err = between(1, 150, "°c", "c")(s)
	return err
}

func setScanInterval(t *Tuning, s string) (err error) {
	t.ScanInterval, err = parseInterval(s, minScanInterval)
	return err
}

func setPreviewInterval(t *Tuning, s string) (err error) {
	t.PreviewInterval, err = parseInterval(s, minPreviewInterval)
	return err
}

// Package timezone works out the time zone from TZ. Go by itself knows no POSIX
// rules, and takes whatever it does not know for UTC, with no error.
package timezone

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"
	_ "time/tzdata" // for the container image, which has no zone files
)

const systemFile = "/etc/localtime"

// local stands in for [time.Local], which cannot be set safely: a library's timer may be reading it.
var local atomic.Pointer[time.Location]

// Local returns the zone of the clock, and of times that name none.
func Local() *time.Location { return cmp.Or(local.Load(), time.Local) }

// SetLocal sets the local zone from TZ, or from the system if TZ is unset. If TZ is
// invalid, it sets UTC and returns the reason.
func SetLocal() error {
	tz, isSet := os.LookupEnv("TZ")
	if !isSet {
		if system, err := loadFile(systemFile); err == nil {
			local.Store(system)
		}
		return nil
	}
	loc, err := Load(tz)
	if err != nil {
		local.Store(time.UTC)
		return fmt.Errorf("TZ: %w", err)
	}
	local.Store(loc)
	return nil
}

// Describe names the zone of t and its offset then, as in "Asia/Tokyo (JST, UTC+09:00)".
func Describe(t time.Time) string {
	if name := t.Location().String(); name != "UTC" {
		return name + t.Format(" (MST, UTC-07:00)")
	}
	return "UTC"
}

// Load reads a value of TZ as the C library does: a zone's name, the path of a
// zone file, either after a colon, or a POSIX rule. An empty one is UTC.
func Load(tz string) (*time.Location, error) {
	// Docker's --env-file leaves quotes in.
	name := strings.TrimPrefix(strings.Trim(tz, " \t\r\n\"'"), ":")
	if strings.HasPrefix(name, "/") {
		return loadFile(name)
	}
	if loc := loadByName(name); loc != nil {
		return loc, nil
	}
	if isRule(name) {
		return loadRule(name)
	}
	if near := nearest(name); near != "" {
		return nil, fmt.Errorf("%.80q is no time zone; did you mean %s?", tz, near)
	}
	return nil, fmt.Errorf("%.80q is no time zone; give a name such as Europe/Berlin, or a rule such as CET-1CEST,M3.5.0,M10.5.0/3", tz)
}

// loadByName returns nil if there is no such zone. "Local" is Go's own word, not a zone.
func loadByName(name string) *time.Location {
	loc, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		return nil
	}
	return loc
}

// loadFile reads a zone file. If path is a link into zoneinfo, as /etc/localtime
// usually is, the zone gets its name from there.
func loadFile(path string) (*time.Location, error) {
	const largestFile = 1 << 20
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, largestFile))
	if err != nil {
		return nil, err
	}
	target, _ := os.Readlink(path)
	_, name, found := strings.Cut(target, "zoneinfo/")
	if !found {
		name = path
	}
	loc, err := time.LoadLocationFromTZData(name, data)
	if err != nil {
		return nil, errors.New(path + " is no zone file")
	}
	return loc, nil
}

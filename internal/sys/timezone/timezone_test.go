package timezone

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var (
	winter = time.Date(2030, 1, 15, 12, 0, 0, 0, time.UTC)
	summer = winter.AddDate(0, 6, 0)
)

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "zoneinfo", "Nepal"), filepath.Join(dir, "localtime")
	block := "TZif2" + strings.Repeat("\x00", 34) + "\x01\x00\x00\x00\x04" + "\x00\x00\x50\xdc\x00\x00NPT\x00"
	for _, err := range []error{
		os.Mkdir(filepath.Dir(file), 0o700), os.WriteFile(file, []byte(block+block+"\n\n"), 0o600), os.Symlink(file, link),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for tz, want := range map[string]string{
		"": "12:00 UTC, 12:00 UTC", "Asia/Tokyo": "21:00 JST, 21:00 JST", ":Europe/Berlin": "13:00 CET, 14:00 CEST",
		`"Asia/Tokyo"`: "21:00 JST, 21:00 JST", file: "17:45 NPT, 17:45 NPT", ":" + link: "17:45 NPT, 17:45 NPT",
		"JST-9": "21:00 JST, 21:00 JST", "UTC+3": "09:00 UTC, 09:00 UTC", "<+0530>-5:30": "17:30 +0530, 17:30 +0530",
		"CET-1CEST,M3.5.0,M10.5.0/3":     "13:00 CET, 14:00 CEST",
		"CET-1CEST":                      "13:00 CET, 14:00 CEST",
		"AEST-10AEDT,M10.1.0,M4.1.0/3":   "23:00 AEDT, 22:00 AEST",
		"<-02>2<-01>,M3.5.0/-1,J300/0:5": "10:00 -02, 11:00 -01",
	} {
		loc, err := Load(tz)
		if err != nil {
			t.Errorf("%s: %v", tz, err)
		} else if got := winter.In(loc).Format("15:04 MST, ") + summer.In(loc).Format("15:04 MST"); got != want {
			t.Errorf("%s: got %s, want %s", tz, got, want)
		}
	}
	if loc, _ := Load(link); Describe(winter.In(loc)) != "Nepal (NPT, UTC+05:45)" {
		t.Errorf("the link is described as %s", Describe(winter.In(loc)))
	}
}

func TestARuleChangesOnTheHour(t *testing.T) {
	loc, _ := Load("CET-1CEST,M3.5.0,M10.5.0/3")
	end := time.Date(2030, 10, 27, 1, 0, 0, 0, time.UTC).In(loc)
	if got := end.Add(-time.Minute).Format("15:04 ") + end.Format("15:04"); got != "02:59 02:00" {
		t.Errorf("got %s", got)
	}
}

func TestMistakes(t *testing.T) {
	const general = "such as Europe/Berlin"
	for tz, want := range map[string]string{
		"Asia/Tokio":    `"Asia/Tokio" is no time zone; did you mean Asia/Tokyo?`,
		"Europe/Berlni": "Europe/Berlin?", "Eurpe/London": "Europe/London?", "America/New York": "America/New_York?",
		"tokyo": "Asia/Tokyo?", "Europe/Chicago": "America/Chicago?",
		"JST": general, "Local": general, "Mars/Olympus": general, "JST-25": general, "+09:00": general, "Europe": general,
		"CET-1CEST,M3.5.0": general, "CET-1CEST,M13.5.0,M10.5.0": general,
		"/no/such/zone": "/no/such/zone", os.DevNull: "no zone file",
	} {
		if _, err := Load(tz); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", tz, err, want)
		}
	}
}

func TestSetLocal(t *testing.T) {
	defer local.Store(nil)
	t.Setenv("TZ", "JST-9")
	if err := SetLocal(); err != nil || Describe(winter.In(Local())) != "JST-9 (JST, UTC+09:00)" {
		t.Errorf("got %s, %v", Describe(winter.In(Local())), err)
	}
	t.Setenv("TZ", "Asia/Tokio")
	if err := SetLocal(); err == nil || Describe(winter.In(Local())) != "UTC" {
		t.Errorf("got %s, %v", Describe(winter.In(Local())), err)
	}
}

// FuzzRule checks that the time package applies every rule that is let through.
func FuzzRule(f *testing.F) {
	f.Add("JST-9")
	f.Add("<-02>2<-01>1:00:00,M3.5.0/-1,J300/167:5")
	f.Add("AAA24BBB,0,365/2")
	f.Fuzz(func(t *testing.T, tz string) {
		if !isRule(tz) {
			return
		}
		loc, err := loadRule(tz)
		if err != nil {
			t.Fatal(err)
		}
		if name, _ := summer.In(loc).Zone(); name == "" {
			t.Error("the rule was passed over")
		}
	})
}

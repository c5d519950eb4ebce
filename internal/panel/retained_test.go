package panel_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestReplays(t *testing.T) {
	const away, back, restart = "away", "back", "restart"
	const save, powerCut, wipe, failOver = "save", "power cut", "wipe", "fail over"
	for name, c := range map[string]struct {
		script []string
		want   string
	}{
		"one order": {[]string{"!all:light OFF", "!all:brightness 40%", back}, "OFF 102 solid  []"},
		"own wins":  {[]string{"!all:text G", "!all:light OFF", "!text A", "!light ON", back}, "ON 128 off A []"},
		"a nightly schedule": {
			[]string{back, "!light OFF", "!light ON", away, "!light OFF", restart, back}, "OFF 128 solid  []",
		},
		"no replay undoes": {[]string{"!light OFF", back, "light ON", restart, back, away, back}, "ON 128 solid  []"},
		"deleted and retained again": {
			[]string{back, "!text A", away, "!text ", back, "text B", away, "!text A", back}, "ON 128 off A []",
		},
		"a group joined at the start": {
			[]string{"!text A", `!config {"groups":["hall"]}`, "!hall:text G", "!hall:brightness 9", back}, "ON 9 off A []",
		},
		"a group joined later": {
			[]string{"!text A", "!light OFF", "!hall:text G", "!hall:brightness 9", back, `!config {"groups":["hall"]}`}, "OFF 9 off A []",
		},
		"joining brings nothing old back": {
			[]string{"!text A", "!hall:brightness 9", back, "text B", `config {"groups":["hall"]}`}, "ON 9 off B []",
		},
		"a joined group's page": {[]string{"!text A", "!hall:page/a G", back, `config {"groups":["hall"]}`}, "ON 128 off A [a]"},
		"a joined group's text": {[]string{"!page/a A", "!hall:text G", back, `config {"groups":["hall"]}`}, "ON 128 pages  [a]"},
		"a joined group's page brings nothing old back": {
			[]string{"!text A", "!hall:page/a G", back, "page/b B", `config {"groups":["hall"]}`}, "ON 128 pages  [a b]",
		},
		"joining again": {
			[]string{"!hall:text G", back, `config {"groups":["hall"]}`, `config {"groups":[]}`, "text B", `config {"groups":["hall"]}`},
			"ON 128 off G []",
		},
		"a ring": {
			[]string{`!a:config {"groups":["b"]}`, `!b:config {"groups":["c"]}`, `!c:config {"groups":["a"]}`, "!a:text A", back,
				`config {"groups":["a"]}`, restart, back}, "ON 128 off A []",
		},
		"a ring from a retained config": {
			[]string{`!a:config {"groups":["b"]}`, `!b:config {"groups":["a"]}`, `!config {"groups":["a"]}`, "!a:text A", back}, "ON 128 off A []",
		},
		"groups by name": {[]string{"!b:text B", "!a:text A", back, `config {"groups":["a","b"]}`}, "ON 128 off B []"},
		"a text that looks like a brightness": {
			[]string{"!text old", "!brightness 50", "!hall:text G", back, "text 50", `config {"groups":["hall"]}`}, "ON 50 off G []",
		},
		"two brokers in turn": {
			[]string{back, "!page/a A", "!light OFF", "light ON", failOver, back, failOver, back, failOver, back, back, failOver, back},
			"ON 128 pages  [a]",
		},
		"an older save": {
			[]string{back, "!light ON", save, "!light OFF", "!page/a A", powerCut, back, restart, back}, "OFF 128 pages  [a]",
		},
		"a save from before the agent came": {[]string{"!light ON", save, back, "!light OFF", powerCut, back, back}, "OFF 128 solid  []"},
		"an older save brings no deleted page back": {
			[]string{back, "!page/a A", "!page/b B", save, "!page/a ", powerCut, restart, back}, "ON 128 pages  [b]",
		},
		"retained anew on an older save": {
			[]string{back, "!light ON", "!light OFF", save, "!brightness 9", "!light OFF", powerCut, "!light ON", back}, "ON 9 solid  []",
		},
		"retained anew on an empty broker": {[]string{back, "!light ON", "!light OFF", wipe, "!light ON", back}, "ON 128 solid  []"},
		"a page deleted meanwhile": {
			[]string{back, "!page/a A", "!page/b B", "page/c C", away, "!page/a ", restart, back}, "ON 128 pages  [b c]",
		},
	} {
		bubble(t, name, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{})
			f.run()
			b := newBroker(f)
			if slices.Contains(c.script, failOver) {
				b.addSecondBroker()
			}
			for _, line := range c.script {
				switch topic, payload, _ := strings.Cut(line, " "); {
				case line == away:
					b.away = true
				case line == back:
					b.connect()
				case line == restart:
					b.restartAgent()
				case line == save:
					b.save()
				case line == powerCut:
					b.goBackToSave()
				case line == wipe:
					b.loseStore()
				case line == failOver:
					b.failOver()
				case topic[0] == '!':
					b.retain(topic[1:], payload)
				default:
					b.publish(topic, payload)
				}
			}
			equal(t, b.summary(), c.want)
		})
	}
}

func TestPagesOutlastABrokerThatForgets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBroker(start(t, settings.RawPanel{}))
		b.connect()
		b.retain("page/a", "A")
		b.loseStore()
		b.connect()
		b.connect()
		equal(t, b.Snapshot().Pages.Pages, []string{"a"})
	})
}

func TestAnAbortedRoundLeavesNoReplayBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBroker(start(t, settings.RawPanel{}))
		b.retain("light", "OFF")
		b.connectAndBreak()
		equal(t, b.summary(), "ON 255 solid  []")
		b.retain("all:brightness", "9")
		b.connect()
		equal(t, b.summary(), "OFF 9 solid  []")
	})
}

func TestARefusedRetainedCommandIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBroker(start(t, settings.RawPanel{}))
		b.connect()
		for i := range 32 {
			b.publish(fmt.Sprint("page/p", i), "A")
		}
		b.retain("page/extra", "B")
		equal(t, slices.Contains(b.Snapshot().Pages.Pages, "extra"), false)
		b.publish("page/p0", "")
		b.connect()
		equal(t, slices.Contains(b.Snapshot().Pages.Pages, "extra"), true)
	})
}

func TestAReplayedDismissalIsCarriedOutOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBroker(start(t, settings.RawPanel{}))
		const door = `{"name":"door","text":"A","sticky":true}`
		b.connect()
		b.publish("notify", door)
		b.away = true
		b.retain("notify", `{"dismiss":"door"}`)
		b.connect()
		equal(t, b.events(), finished("door"))
		b.publish("notify", door)
		b.connect()
		equal(t, b.events(), finished())
	})
}

func TestAPanelThatHasGrownTakesItsRetainedImageAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		small := newBroker(start(t, settings.RawPanel{Chip: "is31fl3736"}))
		small.retain("frame", largeImage(t, 99, "", 0))
		small.connect()
		small.stop()
		grown := prepare(t, settings.RawPanel{})
		grown.plant(small.stateFile())
		grown.run()
		small.fixture = grown
		small.session = small.newSession()
		small.connect()
		grown.shows(grown.flat(99))
	})
}

func TestATurnOfThePagesPublishesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBroker(start(t, settings.RawPanel{MaxCurrentMA: "300"}))
		b.connect()
		b.publish("page/a", `{"effect":"solid","duration":2}`)
		b.publish("page/b", `{"text":"1","duration":2}`)
		b.publish("page/c", "A text that scrolls")
		time.Sleep(3 * time.Second)
		equal(t, b.last(topics.StatusPages), `{"pages":["a","b","c"],"paused":false}`)
		count := func() (n int) {
			for _, status := range append(topics.RetainedStatuses(), topics.StatusEvent) {
				n += len(b.history(status))
			}
			return n
		}
		published, file, frames := count(), b.stateFile(), b.Counts().Frames
		time.Sleep(5 * time.Minute)
		equal(t, count(), published)
		equal(t, b.stateFile(), file)
		equal(t, b.Counts().Frames > frames+100, true)
	})
}

// A panel ends alike whether it was in a group from the start, was told to join
// it by a retained config, or joined it later.
func TestItMakesNoDifferenceWhenAGroupWasJoined(t *testing.T) {
	photo := largeImage(t, 99, "", 0)
	for seed := range seeds() {
		random, retained := rand.New(rand.NewPCG(seed, 3)), map[string]string{}
		for range 4 {
			scope := pick(random, "all:", "hall:", "hall:", "", "")
			c := pick(random, [2]string{"text", scope + "A"}, [2]string{"light", `{"effect":"plasma"}`}, [2]string{"light", "OFF"},
				[2]string{"page/a", "A"}, [2]string{"page/b", photo})
			retained[scope+c[0]] = c[1]
		}
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) {
			const join = `{"groups":["hall"]}`
			var ends []string
			for _, when := range []string{"from the start", "by a retained config", "later"} {
				f := prepare(t, settings.RawPanel{Chip: "is31fl3736", ScanInterval: "0"})
				f.run()
				b := newBroker(f)
				switch maps.Copy(b.retained, retained); when {
				case "from the start":
					f.ok(topics.Configure, join)
				case "by a retained config":
					b.retained["config"] = join
				}
				if b.connect(); when == "later" {
					b.publish("config", join)
				}
				ends = append(ends, b.summary())
			}
			if ends[1] != ends[0] || ends[2] != ends[0] {
				t.Errorf("%q, with %.20q", ends, retained)
			}
		})
	}
}

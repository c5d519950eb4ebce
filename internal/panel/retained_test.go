package panel_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// broker stands for a broker and the agent, in front of one panel. Its topics
// are such as "text", "hall:light" or "page/power".
type broker struct {
	*fixture
	retained map[string]string
	away     bool
	groups   []string
	rounds   int
}

func newBroker(f *fixture) *broker {
	return &broker{fixture: f, retained: map[string]string{}, away: true}
}

func message(topic, payload string) intake.Message {
	group, rest, grouped := strings.Cut(topic, ":")
	if !grouped {
		group, rest = "", topic
	}
	name, page, _ := strings.Cut(rest, "/")
	return intake.Message{Group: group, Command: topics.Command(name), Page: page, Payload: []byte(payload)}
}

func (b *broker) deliver(m intake.Message) {
	if !b.away && (m.Group == "" || m.Group == "all" || slices.Contains(b.groups, m.Group)) {
		b.Deliver(m)
	}
}

func (b *broker) replayTopic(topic string) {
	if payload := b.retained[topic]; payload != "" {
		m := message(topic, payload)
		m.Replay = true
		b.deliver(m)
	}
}

func (b *broker) retain(topic, payload string) {
	b.retained[topic] = payload
	b.publish(topic, payload)
}

func (b *broker) publish(topic, payload string) {
	b.deliver(message(topic, payload))
	b.replayTopic(topic)
	checked := message(topic, "")
	checked.Checked = true
	b.deliver(checked)
	b.followGroups()
}

func (b *broker) connect() {
	b.away = false
	b.round(true)
}

func (b *broker) round(reconnect bool) {
	if b.rounds++; b.rounds > 200 {
		b.t.Fatal("the panel keeps changing its groups")
	}
	b.groups = b.Snapshot().Info.Groups
	b.BeginRound()
	for topic := range b.retained { // in any order
		b.replayTopic(topic)
	}
	b.EndRound(&intake.Round{Reconnect: reconnect, Remembered: true})
	b.followGroups()
}

func (b *broker) followGroups() {
	time.Sleep(settle)
	if !b.away && !slices.Equal(b.groups, b.Snapshot().Info.Groups) {
		b.round(false)
	}
}

func (b *broker) summary() string {
	s := b.Snapshot()
	return fmt.Sprint(s.State.State, " ", s.State.Brightness, " ", s.State.Effect, " ", s.State.Text, " ", s.Pages.Pages)
}

func TestReplays(t *testing.T) {
	const away, back, restart = "away", "back", "restart"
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
		"a page deleted meanwhile": {
			[]string{back, "!page/a A", "!page/b B", "page/c C", away, "!page/a ", restart, back}, "ON 128 pages  [b c]",
		},
	} {
		bubble(t, name, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{})
			f.run()
			b := newBroker(f)
			for _, line := range c.script {
				switch topic, payload, _ := strings.Cut(line, " "); {
				case line == away:
					b.away = true
				case line == back:
					b.connect()
				case line == restart:
					b.away = true
					f.restart()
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
		clear(b.retained)
		b.BeginRound()
		b.EndRound(&intake.Round{Reconnect: true})
		time.Sleep(settle)
		b.connect()
		equal(t, b.Snapshot().Pages.Pages, []string{"a"})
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
		small.connect()
		grown.shows(grown.flat(99))
	})
}

// model is what a panel should do with retained commands, at its plainest.
type model struct {
	on, brightness, effect, text string
	// had is what the broker retained when the panel last knew.
	had map[string]string
}

// modelTopics is in the order of a replay.
var modelTopics = []string{"all:text", "all:brightness", "all:light", "text", "brightness", "light"}

func (m *model) carryOut(topic, payload string) {
	switch topic = strings.TrimPrefix(topic, "all:"); {
	case payload == "":
	case topic == "text":
		m.effect, m.text = "", payload
	case topic == "brightness":
		m.on, m.brightness = "ON", payload
	case payload == "ON" || payload == "OFF":
		m.on = payload
	default:
		m.on, m.effect = "ON", "plasma"
	}
}

func (m model) summary() string {
	if m.effect != "" {
		return fmt.Sprint(m.on, " ", m.brightness, " ", m.effect, "  []")
	}
	return fmt.Sprint(m.on, " ", m.brightness, " off ", m.text, " []")
}

func (m model) clone() model {
	m.had = maps.Clone(m.had)
	return m
}

// TestRetainedCommandsRestartsAndDiskFaultsFollowTheModel takes LEDAGENT_TEST_SEEDS too.
func TestRetainedCommandsRestartsAndDiskFaultsFollowTheModel(t *testing.T) {
	for seed := range seeds() {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) { followModel(t, rand.New(rand.NewPCG(seed, 2))) })
	}
}

func followModel(t *testing.T, random *rand.Rand) {
	f := prepare(t, settings.RawPanel{Chip: "is31fl3736", ScanInterval: "0"})
	f.run()
	b, m := newBroker(f), model{on: "ON", brightness: "128", effect: "solid", had: map[string]string{}}
	// A folder in the place of the temporary file keeps anything from being written.
	obstacle := filepath.Join(f.dir, "pi.json.new")
	var onDisk *model
	var story []string
	powerCut := func() {
		state := f.stateFile()
		f.stop()
		f.plant(state)
		f.run()
		b.away = true
	}
	for range 50 {
		topic := pick(random, modelTopics...)
		payload := map[string]string{
			"text": pick(random, "A", "B", ""), "brightness": pick(random, "10", "20", ""),
			"light": pick(random, "ON", "OFF", `{"effect":"plasma"}`, ""),
		}[strings.TrimPrefix(topic, "all:")]
		event := pick(random, "retain", "retain", "retain", "publish", "publish", "away", "connect", "connect", "restart", "disk")
		story = append(story, fmt.Sprint(event, " ", topic, " ", payload))

		switch event {
		case "retain", "publish":
			if event == "retain" {
				b.retained[topic] = payload
			}
			if b.publish(topic, payload); !b.away {
				m.carryOut(topic, payload)
				m.had[topic] = b.retained[topic]
			}
		case "away":
			b.away = true
		case "connect":
			b.connect()
			for _, topic := range modelTopics {
				if b.retained[topic] != m.had[topic] {
					m.carryOut(topic, b.retained[topic])
				}
			}
			m.had = maps.Clone(b.retained)
		case "restart":
			b.away = true
			if f.restart(); onDisk != nil {
				m = onDisk.clone()
			}
		case "disk":
			b.results()
			results := f.send(topics.Configure, fmt.Sprintf(`{"max_current_ma":%d}`, 1000+len(story)))
			equal(t, []bool{results[0].OK, strings.Contains(results[0].Warning, "not saved")}, []bool{true, onDisk != nil})
			if onDisk == nil {
				onDisk = new(m.clone())
				equal(t, os.Mkdir(obstacle, 0o700), nil)
				break
			}
			onDisk = nil
			equal(t, os.Remove(obstacle), nil)
			time.Sleep(10 * time.Second)
			powerCut()
			equal(t, strings.Contains(f.last(topics.StatusConfig), fmt.Sprint(1000+len(story))), true)
		}
		if got := b.summary(); got != m.summary() {
			t.Fatalf("the panel is %q and not %q, after\n%s", got, m.summary(), strings.Join(story, "\n"))
		}
	}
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

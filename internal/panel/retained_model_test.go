package panel_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/settings"
	"ledagent/topics"
)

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

// TestRetainedCommandsRestartsAndDiskFaultsFollowTheModel takes TEST_SEEDS too.
func TestRetainedCommandsRestartsAndDiskFaultsFollowTheModel(t *testing.T) {
	for seed := range seeds() {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) { followModel(t, rand.New(rand.NewPCG(seed, 2))) })
	}
}

func followModel(t *testing.T, random *rand.Rand) {
	f := prepare(t, settings.RawPanel{Chip: "is31fl3736", ScanInterval: "0"})
	f.run()
	b, m := newBroker(f), model{on: "ON", brightness: "128", effect: "solid", had: map[string]string{}}
	// ioBroker cannot be probed, but needs no probe to keep these promises.
	b.habits = pick(random, habits{}, habits{}, ioBroker, ioBrokerNoRetain)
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
		b.session = b.newSession()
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
			b.publish(topic, payload)
			if !b.away {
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
			b.restartAgent()
			if onDisk != nil {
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

// faultyModel is what a panel should do on brokers that misbehave. Every command has
// an id of its own, so the rule is short: each takes effect once, when it is first seen.
type faultyModel struct {
	model
	// seen has the payloads that the panel has been sent.
	seen map[string]bool
	// results has the ids that the panel should have answered since the last check.
	results []string

	pages map[string]bool
	// confirmed has the pages that the agent knows the broker to retain, and deleted
	// the pages whose retained message the user has deleted since the last connection.
	confirmed, deleted map[string]bool
	// faulted is set if the broker has lost anything, or been swapped, since the last connection.
	faulted bool
}

// faultyTopics is in the order of a replay.
var faultyTopics = []string{"all:text", "all:brightness", "all:light", "text", "page/a", "page/b", "notify", "brightness", "light"}

// modelCommand is any payload of the faulty model.
type modelCommand struct {
	ID         string `json:"id"`
	Text       string `json:"text,omitempty"`
	Brightness string `json:"brightness,omitempty"`
	State      string `json:"state,omitempty"`
}

func randomModelCommand(random *rand.Rand, topic string, id int) string {
	c := modelCommand{ID: fmt.Sprint(id)}
	switch strings.TrimPrefix(topic, "all:") {
	case "brightness":
		c.Brightness = pick(random, "10", "20")
	case "light":
		c.State = pick(random, "ON", "OFF", "TOGGLE")
	default:
		c.Text = pick(random, "A", "B")
	}
	payload, _ := json.Marshal(c)
	return string(payload)
}

// receive applies a message that has reached the panel.
func (m *faultyModel) receive(topic, payload string, replay bool) {
	page, isPage := strings.CutPrefix(topic, "page/")
	if payload == "" {
		if isPage && !replay {
			delete(m.pages, page)
		}
		return
	}
	var c modelCommand
	_ = json.Unmarshal([]byte(payload), &c)
	momentary := topic == "notify" || c.State == "TOGGLE"
	if replay && (momentary || m.seen[payload]) {
		return
	}
	m.seen[payload] = true
	m.results = append(m.results, c.ID)
	switch {
	case isPage:
		m.pages[page] = true
	case topic == "notify":
	case c.State == "TOGGLE":
		m.on = map[string]string{"ON": "OFF", "OFF": "ON"}[m.on]
	default:
		m.carryOut(topic, c.Text+c.Brightness+c.State)
	}
}

// connected applies a new connection, which the panel has just had.
func (m *faultyModel) connected(b *broker) {
	for page := range m.deleted {
		if b.retained["page/"+page] != "" {
			continue
		}
		// Only a broker that is up to date has to make the panel remove the page.
		must := m.confirmed[page] && !m.faulted
		if must || !slices.Contains(b.Snapshot().Pages.Pages, page) {
			delete(m.pages, page)
		}
	}
	for _, topic := range faultyTopics {
		if !slices.Contains(b.lateTopics, topic) {
			m.receive(topic, b.retained[topic], true)
		}
	}
	for _, topic := range b.lateTopics {
		m.receive(topic, b.retained[topic], true)
	}
	for _, page := range []string{"a", "b"} {
		m.confirmed[page] = b.retained["page/"+page] != ""
	}
	clear(m.deleted)
	m.faulted = false
}

// TestRetainedCommandsOnFaultyBrokersFollowTheModel takes TEST_SEEDS too. The
// broker loses its store, goes back to an older save, and breaks connections. By the
// seed it is also late or misuses the flag, and is alone or one of two.
func TestRetainedCommandsOnFaultyBrokersFollowTheModel(t *testing.T) {
	kinds := []habits{{}, {late: true}, {flagsLive: true}, {plainReplays: true}, {flagsLive: true, plainReplays: true}, ioBroker, ioBrokerNoRetain}
	for seed := range seeds() {
		habits := kinds[seed%uint64(len(kinds))]
		bubble(t, fmt.Sprintf("seed %d %+v", seed, habits), func(t *testing.T) {
			followFaultyModel(t, rand.New(rand.NewPCG(seed, 4)), habits)
		})
	}
}

func followFaultyModel(t *testing.T, random *rand.Rand, habits habits) {
	f := prepare(t, settings.RawPanel{Chip: "is31fl3736", ScanInterval: "0"})
	f.run()
	// With a page that stays, no other is ever the first, which would drop the text.
	f.ok(topics.Brightness, "128")
	f.Deliver(message("page/z", "Z"))
	f.send(topics.Text, "start")

	b := newBroker(f)
	b.habits = habits
	b.random = random
	twoBrokers := pick(random, false, true)
	if twoBrokers {
		b.addSecondBroker()
	}
	m := &faultyModel{
		model: model{on: "ON", brightness: "128", text: "start"},
		seen:  map[string]bool{}, pages: map[string]bool{"z": true}, confirmed: map[string]bool{}, deleted: map[string]bool{},
	}
	// Otherwise the agent cannot learn what is retained until its next connection.
	probesWork := habits.keepsAll || !habits.flagsLive && !habits.plainReplays

	var story []string
	for id := range 60 {
		topic := pick(random, faultyTopics...)
		payload := randomModelCommand(random, topic, id)
		event := pick(random, "retain", "retain", "retain", "retain", "retain and cut", "publish", "publish", "delete",
			"away", "connect", "connect", "connect", "connect", "connect and break", "restart",
			"save", "save", "older save", "lose store", "fail over")
		story = append(story, fmt.Sprint(event, " ", topic, " ", payload))
		page, isPage := strings.CutPrefix(topic, "page/")

		switch event {
		case "retain", "retain and cut", "publish", "delete":
			if event == "delete" {
				payload = ""
			}
			if event != "publish" {
				b.retained[topic] = payload
			}
			if event == "delete" && isPage {
				m.deleted[page] = true
			}
			if !b.away {
				m.receive(topic, payload, false)
			}
			if !b.away && isPage {
				m.confirmed[page] = probesWork && event != "retain and cut" && b.retained[topic] != ""
				delete(m.deleted, page)
			}
			b.cutBeforeProbe = event == "retain and cut"
			b.publish(topic, payload)
		case "away":
			b.away = true
		case "connect":
			b.connect()
			m.connected(b)
		case "connect and break":
			b.connectAndBreak()
		case "restart":
			b.restartAgent()
		case "save":
			b.save()
		case "older save":
			b.goBackToSave()
			m.faulted = true
		case "lose store":
			b.loseStore()
			m.faulted = true
		case "fail over":
			if twoBrokers {
				b.failOver()
				m.faulted = true
			}
		}

		got := fmt.Sprint(b.summary(), b.answeredIDs())
		wantPages := fmt.Sprint(slices.Sorted(maps.Keys(m.pages)))
		want := fmt.Sprint(strings.TrimSuffix(m.summary(), "[]"), wantPages, m.results)
		m.results = nil
		if got != want {
			t.Fatalf("the panel and its results are %q and not %q, after\n%s", got, want, strings.Join(story, "\n"))
		}
	}
}

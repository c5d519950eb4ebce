//go:build unix

package agent

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/panel/retained"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestNewAgentsEndAlikeWhenReplaysComeLateAndShuffled(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	c.retain("ledagent/group/all/brightness/set", "40%")
	c.retain("ledagent/group/all/set", "OFF")
	c.retain("ledagent/group/hall/text/set", "the group's")
	relay := mqtttest.Start(t, b.URL, mqtttest.Faults{RetainedDelay: func(string) time.Duration { return rand.N(60 * time.Millisecond) }})
	for i := range 6 {
		base := topics.Panel("ledagent", fmt.Sprint("pi", i), "sign")
		c.retain(base.Command(topics.Configure), `{"groups":["hall"]}`)
		c.retain(base.Command(topics.Text), "own")
		launch(t, settings.Raw{ID: fmt.Sprint("pi", i), Broker: relay.URLs[0].String()}, buses.NewHost(nil))
	}
	for i := range 6 {
		base := topics.Panel("ledagent", fmt.Sprint("pi", i), "sign")
		eventually(t, "a result for each of the five", func() bool { return len(c.all(base.Status(topics.StatusResult))) >= 5 })
		c.await(base.Status(topics.StatusState), `"OFF","brightness":102,"color_mode":"brightness","effect":"off","text":"own"`)
	}
}

func TestTheSameCommandRetainedAnewIsCarriedOut(t *testing.T) {
	t.Parallel()
	for name, heavy := range map[string]string{"alone": "", "beside a large message": strings.Repeat("x", 100_000)} {
		t.Run(name, func(t *testing.T) {
			b, dir := startBroker(t, 0), t.TempDir()
			c := connect(t, b.URL)
			c.retain(piSign.Command(topics.Frame), heavy)
			a := online(t, b, settings.Raw{StateDir: dir})
			// A broker need not keep the order between topics, so each step waits for the last.
			c.retain(piSign.Page("p"), "10")
			c.await(piSign.Status(topics.StatusPages), `["p"]`)
			for _, step := range [][2]string{{"OFF", "A"}, {"ON", "B"}} {
				c.retain(piSign.Command(topics.Light), step[0])
				c.retain(piSign.Command(topics.Text), step[1])
				c.await(piSign.Status(topics.StatusState), fmt.Sprintf(`%q,"brightness":128,"color_mode":"brightness","effect":"off","text":%q`, step[0], step[1]))
			}
			a.stop()

			c.retain(piSign.Command(topics.Light), "OFF")
			c.retain(piSign.Command(topics.Text), "A")
			c.retain(piSign.Page("p"), "")
			online(t, b, settings.Raw{StateDir: dir})
			c.await(piSign.Status(topics.StatusState), `"OFF","brightness":128,"color_mode":"brightness","effect":"off","text":"A"`)
			c.await(piSign.Status(topics.StatusPages), `"pages":[]`)
		})
	}
}

func TestABrokerThatIsBehindIsNamedAndUndoesNothing(t *testing.T) {
	t.Parallel()
	first, second, dir := startBroker(t, 0), startBroker(t, 0), t.TempDir()
	c := connect(t, first.URL)
	a := online(t, first, settings.Raw{StateDir: dir})
	c.retain(piSign.Page("p"), "10")
	c.retain(piSign.Command(topics.Light), "OFF")
	c.await(piSign.Status(topics.StatusPages), `["p"]`)
	c.await(piSign.Status(topics.StatusState), `"OFF"`)
	c.ok(piSign, topics.Light, "ON")
	a.stop()

	for visit, c := range []struct {
		broker testBroker
		behind bool
	}{{first, false}, {second, true}, {second, false}, {first, true}, {second, true}, {first, true}} {
		mqtttest.CatchUp(t, c.broker.URL)
		a = online(t, c.broker, settings.Raw{StateDir: dir})
		a.stop()
		snapshot := a.Panels()[0].Snapshot()
		if behind := a.logged("the broker is behind"); behind != c.behind {
			t.Errorf("visit %d: behind is %t", visit, behind)
		}
		if snapshot.State.State != "ON" || len(snapshot.Pages.Pages) != 1 || a.logged("retain flag") {
			t.Errorf("visit %d: the panel is %s with the pages %q", visit, snapshot.State.State, snapshot.Pages.Pages)
		}
	}
}

func TestARetainedCommandRenewsTheStampBeforeExit(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	a := online(t, b, settings.Raw{})
	c.await("ledagent/pi/availability", "online")
	c.retain(piSign.Command(topics.Light), "OFF")
	c.await(piSign.Status(topics.StatusState), `"OFF"`)
	a.stop()
	c.await("ledagent/pi/availability", "offline")

	// One is the trial, and one comes with "online". The probe adds one, or two if
	// the first goes out before the probe has ended.
	eventually(t, "a new stamp", func() bool { return len(c.all("ledagent/pi/info")) >= 3 })
	if infos := c.all("ledagent/pi/info"); len(infos) > 4 || strings.Contains(infos[len(infos)-1], "trial") {
		t.Errorf("the infos are %q", infos)
	}
}

func TestCommandsTakeEffectOnceWhereTheFlagIsMisused(t *testing.T) {
	t.Parallel()
	misuses := map[string]func(bool) bool{
		"sets the retain flag on live messages": func(bool) bool { return true },
		"without the retain flag":               func(bool) bool { return false },
	}
	mqtttest.SideBySide(t, slices.Collect(maps.Keys(misuses)), func(t *testing.T, complaint string) {
		broker := mqtttest.Broker(t)
		c := connect(t, broker)
		c.retain(piSign.Command(topics.Notify), `{"text":"Old","id":"stale"}`)
		c.retain(piSign.Command(topics.Light), `{"state":"OFF","id":"off"}`)
		relay := mqtttest.Start(t, broker, mqtttest.Faults{RetainFlag: misuses[complaint]})
		a := launch(t, settings.Raw{Broker: relay.URLs[0].String()}, buses.NewHost(nil))
		c.await(piSign.Status(topics.StatusResult), `"off"`)

		c.ask(piSign, topics.Light, `{"state":"ON","id":"on"}`)
		c.ask(piSign, topics.Brightness, `{"brightness":9,"id":"twice"}`)
		c.ask(piSign, topics.Brightness, `{"brightness":9,"id":"twice"}`)
		relay.Cut()
		eventually(t, "a new connection", func() bool { return a.timesLogged(`"message":"online"`) == 2 })
		c.ask(piSign, topics.Text, `{"text":"A","id":"last"}`)

		results := strings.Join(c.all(piSign.Status(topics.StatusResult)), "")
		for id, want := range map[string]int{"stale": 0, "off": 1, "on": 1, "twice": 2, "last": 1} {
			if got := strings.Count(results, `"id":"`+id+`"`); got != want {
				t.Errorf("%s has %d results in %s", id, got, results)
			}
		}
		if n := a.timesLogged(complaint); n != 1 {
			t.Errorf("the misuse was logged %d times", n)
		}
	})
}

func TestPagesForAPanelAndItsGroup(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	online(t, b, settings.Raw{})
	c.send(piSign.Page("power"), "3.2 kW")
	c.retain(topics.Group("ledagent", "all").Page("clock"), `{"effect":"clock"}`)
	c.send(piSign.Command(topics.Pages), "pause")
	c.await(piSign.Status(topics.StatusPages), `{"pages":["clock","power"],"paused":true}`)
	c.retain(topics.Group("ledagent", "all").Page("clock"), "")
	c.await(piSign.Status(topics.StatusPages), `["power"]`)
	if results := c.all(piSign.Status(topics.StatusResult)); !slices.Contains(results, `{"command":"page","ok":true}`) {
		t.Errorf("the results are %q", results)
	}
}

func TestAStalledDiskDoesNotStallThePicture(t *testing.T) {
	t.Parallel()
	b, dir := startBroker(t, 0), t.TempDir()
	c := connect(t, b.URL)
	// Opening a pipe blocks until it has a reader.
	pipe := filepath.Join(dir, "pi.json.new")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	a := online(t, b, settings.Raw{StateDir: dir})
	c.send(piSign.Command(topics.Configure), `{"max_current_ma":900}`)
	c.send(piSign.Command(topics.Brightness), "7")
	a.awaitLevels(t, 0, flat(7))
	eventually(t, "the warning", func() bool {
		return strings.Contains(strings.Join(c.all(piSign.Status(topics.StatusResult)), ""), `"ok":true,"warning":"it is in force, but not saved yet`)
	})

	reader, err := syscall.Open(pipe, syscall.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Close(reader) })
	eventually(t, "the write", func() bool { return a.logged("the state is saved again") })
}

// NATS sends a message once for each filter that matches it.
func TestCommandsBesideALargeImageAreCarriedOutOnce(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	c.retain(piSign.Command(topics.Frame), strings.Repeat("x", 100_000))
	online(t, b, settings.Raw{})
	const sent = 4
	for range sent {
		c.send(piSign.Command(topics.Notify), `{"text":"Door","id":"door"}`)
		time.Sleep(retained.ProbeDelay + retained.MinSilence/2)
	}
	c.send(piSign.Command(topics.Brightness), `{"brightness":9,"id":"last"}`)
	results := func() string { return strings.Join(c.all(piSign.Status(topics.StatusResult)), "") }
	eventually(t, "the last result", func() bool { return strings.Contains(results(), `"last"`) })
	if n := strings.Count(results(), `"door"`); n != sent {
		t.Errorf("%d notifications got %d results", sent, n)
	}
}

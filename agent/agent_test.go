package agent

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"ledagent/homeassistant"
	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
	"ledagent/topics"
)

var piSign = topics.Panel("ledagent", "pi", "sign")

func TestFramesAndBreathOnEveryChip(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	a := online(t, b, settings.Raw{TopicPrefix: "site/leds", Panels: []settings.RawPanel{
		sign(settings.RawPanel{Name: "a", Chip: "is31fl3733"}),
		sign(settings.RawPanel{Name: "b", Chip: "is31fl3733a"}),
		sign(settings.RawPanel{Name: "c", Chip: "is31fl3736a"}),
		sign(settings.RawPanel{Name: "d", Chip: "is31fl3749"}),
		sign(settings.RawPanel{Name: "grid", Address: "0x50,0x51,0x52,0x53", Grid: "2x2"}),
		sign(settings.RawPanel{Name: "cascade", Chip: "is31fl3749", Chain: "2"}),
	}})
	c.await("site/leds/pi/info", `"version":"1.2.3","panels":["a","b","c","d","grid","cascade"]`)
	c.await("site/leds/pi/grid/info", `"width":32,"height":24`)
	for i, engine := range []string{"chip", "chip", "chip", "software", "software", "software"} {
		base := topics.Panel("site/leds", "pi", a.Panels()[i].Name())
		frame := ramp(len(a.levels(i)))
		c.ok(base, topics.Brightness, "100%")
		c.send(base.Command(topics.Frame), string(frame))
		a.awaitLevels(t, i, frame)
		if result := c.ask(base, topics.Frame, "short"); result.OK || !slices.Equal(a.levels(i), frame) {
			t.Errorf("a bad frame gave %+v", result)
		}

		c.ok(base, topics.Light, `{"effect":"solid"}`)
		c.ok(base, topics.Breath, "fast")
		c.await(base.Status(topics.StatusState), `"engine":"`+engine+`"`)
		eventually(t, "the top of a breath", func() bool { return a.levels(i)[0] == 255 })
		eventually(t, "the bottom of a breath", func() bool { return a.levels(i)[0] == 0 })
		c.ok(base, topics.Breath, `{"loops":1,"rise":0.2,"hold":0,"fall":0.2,"end":"off"}`)
		c.await(base.Status(topics.StatusEvent), `{"event_type":"breath_finished","slot":1}`)
	}
}

func TestCommandsThatHaveNoTaker(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	online(t, b, settings.Raw{})
	for want, result := range map[string]topics.Result{
		`no panel "sing"; it has sign`: c.ask(topics.Panel("ledagent", "pi", "sing"), topics.Text, "x"),
		"frames":                       c.ask(piSign, "frames", "x"),
		"8 MiB":                        c.ask(piSign, topics.Frame, strings.Repeat("x", 9<<20)),
	} {
		if result.OK || !strings.Contains(result.Error, want) {
			t.Errorf("%+v lacks %q", result, want)
		}
	}
}

func TestACommandForAWrongPanelIsLoggedAtABoundedRate(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	a := online(t, b, settings.Raw{Panels: []settings.RawPanel{sign(settings.RawPanel{}), sign(settings.RawPanel{Name: "hat"})}})
	for range 3 * strayLogBurst {
		c.ask(topics.Panel("ledagent", "pi", "sing"), topics.Text, "x")
	}
	// On a busy machine, one more interval may have passed.
	if n := a.timesLogged(`no panel \"sing\"; it has hat, sign`); n < strayLogBurst || n > strayLogBurst+1 {
		t.Errorf("it was logged %d times", n)
	}
}

func TestTheAgentStartsBeforeItsBrokerAndOutlivesIt(t *testing.T) {
	t.Parallel()
	port := quietPort(t)
	a := launch(t, settings.Raw{Broker: fmt.Sprint("127.0.0.1:", port)}, buses.NewHost(nil))
	a.awaitLevels(t, 0, flat(128))
	eventually(t, "a log line", func() bool { return a.logged("nothing listens there") })

	for _, brightness := range []string{"10", "20"} {
		b := startBroker(t, port)
		c := connect(t, b.URL)
		c.await("ledagent/pi/availability", "online")
		c.await("ledagent/pi/sign/faults", `"problem":false`)
		c.ok(piSign, topics.Brightness, brightness)
		b.stop()
	}
	a.awaitLevels(t, 0, flat(20))
}

func TestWillAndRetainedCommands(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	c.retain("ledagent/group/all/text/set", "all")
	c.retain("ledagent/group/all/brightness/set", "1")
	c.retain("ledagent/group/aisle/brightness/set", "2")
	c.retain("ledagent/pi/sign/text/set", "own")
	relay := mqtttest.Start(t, b.URL, mqtttest.Faults{})
	a := launch(t, settings.Raw{Broker: relay.URLs[0].String(), Panels: []settings.RawPanel{sign(settings.RawPanel{Groups: "aisle"})}}, buses.NewHost(nil))
	c.await("ledagent/pi/sign/state", `"brightness":2,"color_mode":"brightness","effect":"off","text":"own"`)

	c.retain("ledagent/pi/sign/set", "ON")
	c.send("ledagent/pi/sign/set", "OFF")
	c.await("ledagent/pi/sign/state", "OFF")
	c.await("ledagent/pi/availability", "online")
	relay.Cut()
	eventually(t, "the will, then online", func() bool {
		all := c.all("ledagent/pi/availability")
		return slices.Contains(all, "offline") && all[len(all)-1] == "online"
	})
	c.ok(piSign, topics.Scan, "a fence behind the replays")
	if s := a.Panels()[0].Snapshot().State; s.State != "OFF" || s.Text != "own" {
		t.Errorf("after a reconnect the state is %+v", s)
	}

	before := len(c.all("ledagent/pi/availability"))
	c.send("ledagent/pi/availability", "offline") // a will that comes late
	eventually(t, "the will, then online again", func() bool {
		return slices.Equal(c.all("ledagent/pi/availability")[before:], []string{"offline", "online"})
	})
	a.stop()
	c.await("ledagent/pi/availability", "offline")
}

func TestGroupsFollowTheSettings(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	c.retain("ledagent/group/hall/text/set", "welcome")
	online(t, b, settings.Raw{})
	other := online(t, b, settings.Raw{ID: "other"})

	c.ok(piSign, topics.Configure, `{"groups":["hall"]}`)
	c.await("ledagent/pi/sign/state", "welcome")
	c.await("ledagent/pi/sign/result", `"text"`)
	c.ok(piSign, topics.Configure, `{"groups":[]}`)
	c.send("ledagent/group/hall/text/set", "unheard")
	c.send("ledagent/group/all/brightness/set", "9")
	c.await("ledagent/pi/sign/state", `"brightness":9,"color_mode":"brightness","effect":"off","text":"welcome"`)
	other.awaitLevels(t, 0, flat(9))
}

func TestAmbientTopicReachesThePanel(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	c.retain("porch/air", `{"temperature":33.5}`)
	online(t, b, settings.Raw{Panels: []settings.RawPanel{sign(settings.RawPanel{AmbientTopic: "porch/air"})}})
	c.await("ledagent/pi/sign/thermal", `"ambient_c":33.5`)
}

func TestDiscoveryIsRepeatedAndCleanedAway(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	ha, dir := homeassistant.Agent{DiscoveryPrefix: "homeassistant", ID: "pi"}, t.TempDir()
	a := online(t, b, settings.Raw{StateDir: dir, Panels: []settings.RawPanel{
		sign(settings.RawPanel{}), sign(settings.RawPanel{Name: "old"}),
	}})
	c.await(ha.PanelTopic("old"), "ledagent:pi:old:light")
	c.send("homeassistant/status", "online")
	eventually(t, "a second announcement", func() bool { return len(c.all(ha.PanelTopic("sign"))) == 2 })
	a.stop()

	a = online(t, b, settings.Raw{StateDir: dir})
	c.await(ha.PanelTopic("old"), "")
	for _, status := range topics.RetainedStatuses() {
		c.await(topics.Panel("ledagent", "pi", "old").Status(status), "")
	}
	c.await(ha.PanelTopic("sign"), "ledagent:pi:sign:light")
	a.stop()

	online(t, b, settings.Raw{StateDir: dir, Discovery: "false"})
	c.await(ha.PanelTopic("sign"), "")
	c.await(ha.Topic(), "")
}

func TestADuplicateIDIsNamed(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	one, two := online(t, b, settings.Raw{}), launch(t, settings.Raw{Broker: b.URL.String()}, buses.NewHost(nil))
	eventually(t, "a log line", func() bool { return one.logged("the same id") || two.logged("the same id") })
}

// stuck is a bus whose transfers do not end until it is closed.
type stuck struct {
	*sim.I2C
	release chan struct{}
}

func (s stuck) Tx(uint16, []byte, []byte) error {
	<-s.release
	return hw.ErrNoAnswer
}

func TestAStuckPanelHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	b := startBroker(t, 0)
	c := connect(t, b.URL)
	bus := stuck{sim.NewI2C(0), make(chan struct{})}
	defer close(bus.release)
	launch(t, settings.Raw{Broker: b.URL.String(), Panels: []settings.RawPanel{
		sign(settings.RawPanel{Name: "stuck", Bus: "/dev/i2c-9"}), sign(settings.RawPanel{}),
	}}, buses.NewHost(map[string]hw.Bus{"/dev/i2c-9": {I2C: bus}}))
	c.await("ledagent/pi/availability", "online")
	c.ok(piSign, topics.Brightness, "1")
	c.send("ledagent/group/all/brightness/set", "2")
	c.await("ledagent/pi/sign/state", `"brightness":2`)
}

func TestARawFrameReachesTheBusWithoutAllocating(t *testing.T) {
	for name, raw := range map[string]settings.RawPanel{
		"two I2C buses": {Bus: "/dev/i2c-1,/dev/i2c-2"},
		"limited":       {Bus: "/dev/i2c-1", MaxCurrentMA: "50"},
		"SPI":           {Bus: "/dev/spidev0.0", Chip: "is31fl3749", Options: map[string]string{"spi_clock": "33MHz"}},
	} {
		t.Run(name, func(t *testing.T) {
			byPath := map[string]hw.Bus{}
			for _, path := range []string{"/dev/i2c-1", "/dev/i2c-2"} {
				chip, _ := sim.New("is31fl3733")
				bus := sim.NewI2C(0)
				bus.Attach(0x50, chip)
				byPath[path] = hw.Bus{I2C: bus}
			}
			chip, _ := sim.New("is31fl3749")
			port := sim.NewSPI(chip)
			byPath["/dev/spidev0.0"] = hw.Bus{SPI: port}
			raw.PreviewInterval = "0"
			a := launch(t, settings.Raw{Panels: []settings.RawPanel{sign(raw)}}, buses.NewHost(byPath),
				func(s *settings.Agent) { s.Broker.URLs = nil }) // attempts to connect would allocate
			<-a.Panels()[0].Ready()

			p, frame, topic, n := a.Panels()[0], ramp(2*len(a.levels(0))), piSign.Command(topics.Frame), 0
			if allocs := testing.AllocsPerRun(1000, func() {
				n++
				before := p.Counts().Frames
				a.receive(client.Message{Topic: topic, Payload: frame[n%50:][:len(frame)/2]})
				for p.Counts().Frames == before {
					runtime.Gosched()
				}
			}); allocs > 0 {
				t.Errorf("%v allocations a frame", allocs)
			}
		})
	}
}

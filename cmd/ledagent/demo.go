package main

import (
	"context"
	"flag"
	"fmt"
	"net"
	"strconv"
	"sync"
	"time"

	"ledagent/agent"
	"ledagent/internal/command"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/settings"
	"ledagent/internal/web"
	"ledagent/internal/web/remote"
	"ledagent/topics"
)

const (
	demoID       = "demo"
	demoHTTPPort = 8080

	// The welcome waits this long at most for the agent to connect, and looks this often.
	welcomeTimeout = 5 * time.Second
	welcomePoll    = 10 * time.Millisecond
)

// demoPanels returns a panel for each family of chips. Those whose chips have no
// thermal shutdown take the air temperature from a topic, so that heating them
// on the page has an effect to show.
func demoPanels() []settings.RawPanel {
	air := func(panel string) string { return string(topics.Panel(topics.DefaultPrefix, demoID, panel)) + "/air" }
	return []settings.RawPanel{
		{Name: "sign", Chip: "is31fl3733", Bus: settings.SimBus, AmbientTopic: air("sign")},
		{Name: "color", Chip: "is31fl3733a", Bus: settings.SimBus, Color: "grb", AmbientTopic: air("color")},
		{Name: "badge", Chip: "is31fl3736a", Bus: settings.SimBus, AmbientTopic: air("badge")},
		{Name: "strip", Chip: "is31fl3749", Bus: settings.SimBus, SupplyVolts: "5", LEDVolts: "3.5"},
		{Name: "hat", Board: "scroll-phat-hd", Bus: settings.SimBus, AmbientTopic: air("hat")},
		{Name: "matrix", Board: "rgb-matrix-13x9", Bus: settings.SimBus, AmbientTopic: air("matrix")},
	}
}

// demoOpenings returns the commands that each panel starts with.
func demoOpenings() map[string][]command.Source {
	do := func(name topics.Command, payload string) command.Source {
		return command.Source{Name: name, Payload: []byte(payload)}
	}
	page := func(name, payload string) command.Source {
		return command.Source{Name: topics.Page, Page: name, Payload: []byte(payload)}
	}
	bright := do(topics.Brightness, "90%")
	return map[string][]command.Source{
		"sign":  {bright, do(topics.Light, `{"effect":"plasma"}`)},
		"color": {bright, do(topics.Light, `{"effect":"rainbow"}`)},
		"badge": {bright, do(topics.Text, `{"icon":"heart"}`), do(topics.Breath, "normal")},
		"strip": {bright, do(topics.Text, "Hello from MQTT")},
		"hat": {
			bright, page("air", `{"icon":"thermometer","text":"21°","duration":4}`),
			page("battery", `{"text":"62%","progress":62,"duration":4}`), page("clock", `{"effect":"clock","duration":4}`),
		},
		"matrix": {
			bright, page("sky", `{"icon":"weather-partly-cloudy","icon_color":"gold","duration":4}`),
			page("sun", `{"text":"18°","color":"orange","duration":3}`), page("wash", `{"icon":"washing-machine","color":"deepskyblue","text":"Done"}`),
		},
	}
}

// demoOptions are the demo's flags.
type demoOptions struct {
	mqttPort, httpPort int
	broker             string
	stateDir           string
	plain              bool
}

func declareDemo(flags *flag.FlagSet) action {
	var o demoOptions
	flags.IntVar(&o.mqttPort, "mqtt-port", embedded.DefaultPort, "the embedded broker's `PORT`; a free one is taken if it is busy")
	flags.IntVar(&o.httpPort, "http-port", demoHTTPPort, "the page's `PORT`; a free one is taken if it is busy")
	flags.StringVar(&o.broker, "broker", "embedded", "use the broker at `URL`, with the LEDAGENT_* credentials, to try Home Assistant")
	flags.StringVar(&o.stateDir, "state-dir", "", "keep the panels' state in `DIR`")
	flags.BoolVar(&o.plain, "plain", false, "start as new panels do, with every LED lit")
	return func(ctx context.Context, _ invocation) error { return runDemo(ctx, o) }
}

func runDemo(ctx context.Context, o demoOptions) error {
	s, err := demoSettings(o)
	if err != nil {
		return usageError{err}
	}
	printWarnings(useTimeZone())
	log := newLogger(s)
	stopBroker, err := embedBroker(&s.Broker, o.mqttPort, log)
	if err != nil {
		return err
	}
	defer stopBroker()
	site, err := listenOnLoopback(o.httpPort)
	if err != nil {
		return err
	}
	d := &demo{broker: s.Broker, page: "http://" + site.Addr().String(), remote: remote.New(s)}
	if !o.plain {
		d.openings = demoOpenings()
	}

	// The page's MQTT client must be gone before the broker stops, also when serve fails.
	ctx, stopRemote := context.WithCancel(ctx)
	var remoteRunning sync.WaitGroup
	remoteRunning.Go(func() { d.remote.Run(ctx) })
	err = serve(ctx, s, log, site, d)
	stopRemote()
	remoteRunning.Wait()
	return err
}

// demoSettings takes only the login, the icons and the log from the real
// settings, so that the demo touches no hardware, and no real agent's topics or state.
func demoSettings(o demoOptions) (settings.Agent, error) {
	env, _ := settings.FromEnv()
	raw := settings.Raw{
		ID:        demoID,
		Broker:    o.broker,
		IconDir:   env.IconDir,
		LogLevel:  env.LogLevel,
		LogFormat: env.LogFormat,
		Panels:    demoPanels(),
	}
	if o.broker != "embedded" {
		raw.Username = env.Username
		raw.Password = env.Password
		raw.PasswordFile = env.PasswordFile
		raw.CAFile = env.CAFile
		raw.CertFile = env.CertFile
		raw.KeyFile = env.KeyFile
	}
	s, _, err := raw.Check()
	if err != nil {
		return settings.Agent{}, err
	}
	// It is set after the check, where an empty one would become the real agent's default.
	s.StateDir = o.stateDir
	return s, nil
}

// listenOnLoopback listens on the port, or on a free one if that fails.
func listenOnLoopback(port int) (net.Listener, error) {
	if l, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
		return l, nil
	}
	return net.Listen("tcp", "127.0.0.1:0")
}

// demo is what the demo adds to an agent.
type demo struct {
	broker settings.Broker
	// page is the URL of the demo's page.
	page string
	// remote publishes what the page's controls ask for.
	remote *remote.Client
	// openings is nil with --plain.
	openings map[string][]command.Source
}

func (d *demo) controls() *web.Demo {
	u := d.broker.URLs[0]
	return &web.Demo{BrokerHost: u.Hostname(), BrokerPort: u.Port(), Remote: d.remote}
}

// welcome prints where the page and the broker are, once the agent can take commands.
func (d *demo) welcome(ctx context.Context, a *agent.Agent) {
	deadline := time.Now().Add(welcomeTimeout)
	for !a.Connected() && time.Now().Before(deadline) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(welcomePoll):
		}
	}
	u := d.broker.URLs[0]
	fmt.Printf(`
Six emulated panels are running: sign, color, badge, strip, hat and matrix.

  Page    %s
  Broker  %s

Try the page's controls, or:

  mosquitto_pub -h %s -p %s -t %s -m 'Hello'

Ctrl-C stops the demo.
`, d.page, u, u.Hostname(), u.Port(), topics.Panel(topics.DefaultPrefix, demoID, "sign").Command(topics.Text))
}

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

const demoID = "demo"

// demoPanels has a panel of each family of chips. Those with no thermal shutdown get a
// thermometer, so that heating them has something to show.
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

// demoOpenings is what the panels show first.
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

func setupDemo(flags *flag.FlagSet) action {
	mqttPort := flags.Int("mqtt-port", embedded.DefaultPort, "the embedded broker's `PORT`; a free one is taken if it is busy")
	httpPort := flags.Int("http-port", 8080, "the page's `PORT`; a free one is taken if it is busy")
	brokerURL := flags.String("broker", "embedded", "use the broker at `URL`, with the LEDAGENT_* credentials, to try Home Assistant")
	stateDir := flags.String("state-dir", "", "keep the panels' state in `DIR`")
	plainStart := flags.Bool("plain", false, "start as new panels do, with every LED lit")

	return func(ctx context.Context, _ []string) error {
		// Of the real settings only the credentials, icons and log count, so that the demo
		// touches no hardware and no real agent's topics or state.
		env, _ := settings.FromEnv()
		raw := settings.Raw{ID: demoID, Broker: *brokerURL, IconDir: env.IconDir, LogLevel: env.LogLevel, LogFormat: env.LogFormat, Panels: demoPanels()}
		if *brokerURL != "embedded" {
			raw.Username, raw.Password, raw.PasswordFile = env.Username, env.Password, env.PasswordFile
			raw.CAFile, raw.CertFile, raw.KeyFile = env.CAFile, env.CertFile, env.KeyFile
		}
		s, _, err := raw.Check()
		if err != nil {
			return usageError{err}
		}
		s.StateDir = *stateDir
		printWarnings(useTimeZone())
		log := newLogger(s)
		stopBroker, err := embedBroker(&s.Broker, *mqttPort, log)
		if err != nil {
			return err
		}
		defer stopBroker()
		site, err := listenOnLoopback(*httpPort)
		if err != nil {
			return err
		}
		d := &demo{broker: s.Broker, page: "http://" + site.Addr().String(), remote: remote.New(s)}
		if !*plainStart {
			d.openings = demoOpenings()
		}
		var client sync.WaitGroup
		defer client.Wait()
		ctx, hangUp := context.WithCancel(ctx)
		defer hangUp()
		client.Go(func() { d.remote.Run(ctx) })
		return serve(ctx, s, log, site, d)
	}
}

func listenOnLoopback(port int) (net.Listener, error) {
	if l, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
		return l, nil
	}
	return net.Listen("tcp", "127.0.0.1:0")
}

// demo is what the demo adds to an agent.
type demo struct {
	broker   settings.Broker
	page     string
	remote   *remote.Client
	openings map[string][]command.Source
}

func (d *demo) controls() *web.Demo {
	u := d.broker.URLs[0]
	return &web.Demo{BrokerHost: u.Hostname(), BrokerPort: u.Port(), Remote: d.remote}
}

// welcome says where things are, once the agent is there to take commands.
func (d *demo) welcome(ctx context.Context, a *agent.Agent) {
	for deadline := time.Now().Add(5 * time.Second); !a.Connected() && time.Now().Before(deadline); {
		select {
		case <-ctx.Done():
			return
		case <-time.After(10 * time.Millisecond):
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

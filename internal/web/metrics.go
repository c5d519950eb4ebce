package web

import (
	"net/http"
	"runtime"
	"slices"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"ledagent/internal/ddp"
	"ledagent/internal/panel"
	"ledagent/internal/panel/status"
	"ledagent/topics"
)

const (
	maxConcurrentScrapes  = 4
	maxBrightness         = 255
	milliamperesPerAmpere = 1000
)

// metricsHandler serves /metrics. Every value is read at the time of the scrape,
// so the metrics cost nothing while nobody asks for them. Users' dashboards
// depend on the names and labels: never change one.
func metricsHandler(cfg Config) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registerAgentMetrics(registry, cfg.Agent, cfg.Version)
	if cfg.Streams != nil {
		registerStreamMetrics(registry, cfg.Streams)
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxConcurrentScrapes})
}

func registerAgentMetrics(registry *prometheus.Registry, agent Agent, version string) {
	buildInfo := prometheus.GaugeOpts{
		Name:        "ledagent_build_info",
		Help:        "Always 1; the labels give the agent's id and version.",
		ConstLabels: prometheus.Labels{"agent": agent.ID(), "version": version, "goversion": runtime.Version()},
	}
	registry.MustRegister(prometheus.NewGaugeFunc(buildInfo, func() float64 { return 1 }))

	connected := prometheus.GaugeOpts{
		Name: "ledagent_broker_connected",
		Help: "Whether the agent is online on a broker.",
	}
	registry.MustRegister(prometheus.NewGaugeFunc(connected, func() float64 { return oneIf(agent.Connected()) }))

	saveFailing := prometheus.GaugeOpts{
		Name: "ledagent_state_save_failing",
		Help: "Whether the state folder cannot be written, so that a restart would lose changes.",
	}
	registry.MustRegister(prometheus.NewGaugeFunc(saveFailing, func() float64 { return oneIf(agent.StateError() != nil) }))

	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		for _, p := range agent.Panels() {
			collectPanel(out, p)
		}
	}))
}

func registerStreamMetrics(registry *prometheus.Registry, receiver *ddp.Receiver) {
	taken := prometheus.CounterOpts{
		Name: "ledagent_ddp_packets_total",
		Help: "DDP packets that were taken.",
	}
	registry.MustRegister(prometheus.NewCounterFunc(taken, func() float64 { return float64(receiver.Taken()) }))

	for _, reason := range ddp.Faults {
		dropped := prometheus.CounterOpts{
			Name:        "ledagent_ddp_dropped_total",
			Help:        "DDP packets that were dropped.",
			ConstLabels: prometheus.Labels{"reason": string(reason)},
		}
		registry.MustRegister(prometheus.NewCounterFunc(dropped, func() float64 { return float64(receiver.Dropped(reason)) }))
	}
}

// collectPanel sends every metric of one panel.
func collectPanel(out chan<- prometheus.Metric, p *panel.Panel) {
	m := panelMetrics{out: out, panelName: p.Name()}
	snapshot := p.Snapshot()
	m.collectState(snapshot)
	m.collectThermal(snapshot.Thermal)
	m.collectFaults(snapshot)
	m.gauge("hung", "Whether the panel has stopped making progress.", oneIf(p.Hung()))

	counts := p.Counts()
	m.counter("commands_total", "Commands received.", counts.Commands)
	m.counter("commands_refused_total", "Commands refused.", counts.Refused)
	m.counter("frames_total", "Pictures sent to the chips.", counts.Frames)
	m.counter("bus_errors_total", "Failed exchanges with the chips.", counts.BusErrors)
}

// panelMetrics sends metrics whose names start with ledagent_panel_, and which
// have a panel's name as the label "panel".
type panelMetrics struct {
	out       chan<- prometheus.Metric
	panelName string
}

func (m panelMetrics) collectState(s status.Snapshot) {
	hardware := prometheus.Labels{"chip": s.Info.Chip, "color": s.Info.Color, "emulated": strconv.FormatBool(s.Info.Emulated)}
	m.gaugeWithLabels("info", "Always 1; the labels describe the hardware.", 1, hardware)
	m.gauge("available", "Whether any of the panel's chips answers.", oneIf(s.Available))
	m.gauge("on", "Whether the panel is switched on.", oneIf(s.State.State == "ON"))
	m.gauge("brightness_ratio", "The brightness setting, from 0 to 1.", float64(s.State.Brightness)/maxBrightness)
	m.gauge("pages", "How many pages the panel has.", float64(len(s.Pages.Pages)))
	m.gauge("pages_paused", "Whether the pages have been told to stand still.", oneIf(s.Pages.Paused))
}

func (m panelMetrics) collectThermal(t topics.Thermal) {
	m.gauge("current_amperes", "Estimated current of the whole panel.", t.CurrentMA/milliamperesPerAmpere)
	m.gauge("supply_watts", "Estimated power taken from the supply.", t.SupplyW)
	m.gauge("dissipation_watts", "Estimated power that heats the chips.", t.DissipationW)
	m.gauge("junction_temperature_celsius", "Estimated temperature of the hottest chip.", t.JunctionC)
	m.gauge("ambient_temperature_celsius", "The air temperature that the estimate uses.", t.AmbientC)
	m.gauge("limited", "Whether the picture is dimmed to keep a current or heat limit.", oneIf(t.Limited))
}

func (m panelMetrics) collectFaults(s status.Snapshot) {
	// A panel that cannot scan has no counts, as a 0 would claim that no LED is broken.
	if !s.Info.NoScan {
		const help = "LEDs that the last scan found broken."
		m.gaugeWithLabels("broken_leds", help, float64(len(s.Faults.Open)), prometheus.Labels{"fault": "open"})
		m.gaugeWithLabels("broken_leds", help, float64(len(s.Faults.Short)), prometheus.Labels{"fault": "short"})
	}
	flags := []topics.Flag{
		topics.FlagThermalShutdown, topics.FlagISETShort, topics.FlagOvercurrent, topics.FlagUnreachable, topics.FlagUnstable,
	}
	for _, flag := range flags {
		raised := slices.Contains(s.Faults.Flags, flag)
		m.gaugeWithLabels("fault_flag", "Whether a chip has this fault.", oneIf(raised), prometheus.Labels{"flag": string(flag)})
	}
}

func (m panelMetrics) gauge(name, help string, value float64) {
	m.send(prometheus.GaugeValue, name, help, value, nil)
}

func (m panelMetrics) gaugeWithLabels(name, help string, value float64, labels prometheus.Labels) {
	m.send(prometheus.GaugeValue, name, help, value, labels)
}

func (m panelMetrics) counter(name, help string, count uint64) {
	m.send(prometheus.CounterValue, name, help, float64(count), nil)
}

func (m panelMetrics) send(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
	description := prometheus.NewDesc("ledagent_panel_"+name, help, []string{"panel"}, labels)
	m.out <- prometheus.MustNewConstMetric(description, kind, value, m.panelName)
}

// oneIf returns 1 for true and 0 for false, as Prometheus has no booleans.
func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

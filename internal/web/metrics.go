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
	"ledagent/topics"
)

// maxScrapes bounds the scrapes that are served at once.
const maxScrapes = 4

func metricsHandler(cfg Config) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "ledagent_build_info", Help: "Always 1; the labels give the agent's id and version.",
			ConstLabels: prometheus.Labels{"agent": cfg.Agent.ID(), "version": cfg.Version, "goversion": runtime.Version()},
		}, func() float64 { return 1 }),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "ledagent_broker_connected", Help: "Whether the agent is online on a broker.",
		}, func() float64 { return bit(cfg.Agent.Connected()) }),
		prometheus.CollectorFunc(func(ch chan<- prometheus.Metric) {
			for _, p := range cfg.Agent.Panels() {
				collectPanel(ch, p)
			}
		}),
	)
	if cfg.Streams != nil {
		registerStreams(registry, cfg.Streams)
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes})
}

func registerStreams(registry *prometheus.Registry, r *ddp.Receiver) {
	registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{
		Name: "ledagent_ddp_packets_total", Help: "DDP packets that were taken.",
	}, func() float64 { return float64(r.Taken()) }))
	for _, fault := range ddp.Faults {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{
			Name: "ledagent_ddp_dropped_total", Help: "DDP packets that were dropped.", ConstLabels: prometheus.Labels{"reason": string(fault)},
		}, func() float64 { return float64(r.Dropped(fault)) }))
	}
}

func collectPanel(ch chan<- prometheus.Metric, p *panel.Panel) {
	s, counts := p.Snapshot(), p.Counts()
	emit := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		desc := prometheus.NewDesc("ledagent_panel_"+name, help, []string{"panel"}, labels)
		ch <- prometheus.MustNewConstMetric(desc, kind, value, s.Name)
	}
	labelled := func(name, help string, value float64, labels prometheus.Labels) {
		emit(prometheus.GaugeValue, name, help, value, labels)
	}
	gauge := func(name, help string, value float64) { labelled(name, help, value, nil) }
	counter := func(name, help string, n uint64) { emit(prometheus.CounterValue, name, help, float64(n), nil) }

	labelled("info", "Always 1; the labels describe the hardware.", 1,
		prometheus.Labels{"chip": s.Info.Chip, "color": s.Info.Color, "emulated": strconv.FormatBool(s.Info.Emulated)})
	gauge("available", "Whether any of the panel's chips answers.", bit(s.Available))
	gauge("hung", "Whether the panel has stopped making progress.", bit(p.Hung()))
	gauge("on", "Whether the panel is switched on.", bit(s.State.State == "ON"))
	gauge("brightness_ratio", "The brightness setting, from 0 to 1.", float64(s.State.Brightness)/255)
	gauge("pages", "How many pages the panel has.", float64(len(s.Pages.Pages)))
	gauge("pages_paused", "Whether the pages have been told to stand still.", bit(s.Pages.Paused))

	gauge("current_amperes", "Estimated current of the whole panel.", s.Thermal.CurrentMA/1000)
	gauge("supply_watts", "Estimated power taken from the supply.", s.Thermal.SupplyW)
	gauge("dissipation_watts", "Estimated power that heats the chips.", s.Thermal.DissipationW)
	gauge("junction_temperature_celsius", "Estimated temperature of the hottest chip.", s.Thermal.JunctionC)
	gauge("ambient_temperature_celsius", "The air temperature that the estimate uses.", s.Thermal.AmbientC)
	gauge("limited", "Whether the picture is dimmed to keep a current or heat limit.", bit(s.Thermal.Limited))

	for fault, leds := range map[string][]topics.LED{"open": s.Faults.Open, "short": s.Faults.Short} {
		if !s.Info.NoScan {
			labelled("broken_leds", "LEDs that the last scan found broken.", float64(len(leds)), prometheus.Labels{"fault": fault})
		}
	}
	for _, flag := range []topics.Flag{
		topics.FlagThermalShutdown, topics.FlagISETShort, topics.FlagOvercurrent, topics.FlagUnreachable,
	} {
		labelled("fault_flag", "Whether a chip has this fault.", bit(slices.Contains(s.Faults.Flags, flag)),
			prometheus.Labels{"flag": string(flag)})
	}

	counter("commands_total", "Commands received.", counts.Commands)
	counter("commands_refused_total", "Commands refused.", counts.Refused)
	counter("frames_total", "Pictures sent to the chips.", counts.Frames)
	counter("bus_errors_total", "Failed exchanges with the chips.", counts.BusErrors)
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

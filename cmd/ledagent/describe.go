package main

import (
	"fmt"
	"io"
	"strings"

	"ledagent/hw"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func describe(w io.Writer, p settings.Panel) {
	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "  %-11s %s\n", label, fmt.Sprintf(format, args...))
	}
	seen := p.Layout.Oriented(p.Tuning.Orientation)
	fmt.Fprintf(w, "%s: %d×%d %s, %d LEDs on %d × %s\n", p.Name, seen.Width, seen.Height, seen.Color, len(seen.Dots), seen.Chips, p.Part.Name)
	if b := p.Board; b.Name != "" {
		line("board", "%s %s (%s)", b.Maker, b.Product, b.Name)
	}

	gain := float64(p.Part.MaxGain(p.Circuit.RsetOhms)) / 255
	chipMA := make([]float64, seen.Chips)
	spans := make([]span, seen.Chips)
	for _, dot := range seen.Dots {
		group := p.Spec.GainGroups[dot.Channel%len(p.Spec.GainGroups)]
		chipMA[dot.Chip] += p.Circuit.DotMA(p.Spec.DotVolts) * gain * group * float64(dot.Scale) / 255
		spans[dot.Chip].add(dot.X, dot.Y)
	}
	chip, totalMA, hottestMA := 0, 0.0, 0.0
	for _, device := range p.Devices {
		for place := range device.Chips {
			where := fmt.Sprintf("%#02x on %s", device.Address, device.Bus)
			if p.Part.Wire == hw.SPI {
				where = fmt.Sprintf("place %d on %s", place, device.Bus)
			}
			line(fmt.Sprint("chip ", chip), "%s, %s", where, spans[chip])
			totalMA, hottestMA = totalMA+chipMA[chip], max(hottestMA, chipMA[chip])
			chip++
		}
	}
	for _, pin := range p.Part.Pins {
		if name := p.Pins[pin]; name != "" {
			line(string(pin), "%s", name)
		}
	}
	if gain < 1 {
		line("rating", "with %g Ω, the global current stops at %.0f%% to keep to the chip's rated current", p.Circuit.RsetOhms, 100*gain)
	}
	if p.Spec.NoScan {
		line("scans", "none: this chip cannot find broken LEDs")
	}
	line("groups", "%s", strings.Join(append([]string{topics.AllPanels}, p.Tuning.Groups...), ", "))

	c, ambient := p.Circuit, p.Ambient.Celsius
	line("worst case", "%.1f mA, %.2f W from the %g V supply", totalMA, c.SupplyW(totalMA), c.SupplyVolts)
	line("", "%.3f W in the hottest chip, %.1f °C in air at %g °C", c.DissipationW(hottestMA), c.JunctionC(hottestMA, ambient), ambient)

	limits := fmt.Sprintf("%g °C", p.Tuning.MaxTempC)
	share := c.MaxChipMA(p.Tuning.MaxTempC, ambient) / hottestMA
	if p.Tuning.MaxCurrentMA > 0 {
		limits += fmt.Sprintf(" and %g mA", p.Tuning.MaxCurrentMA)
		share = min(share, p.Tuning.MaxCurrentMA/totalMA)
	}
	if share < 1 {
		line("limits", "%s: the worst case is dimmed to %.0f%% of its current\n", limits, 100*share)
	} else {
		line("limits", "%s: no picture is dimmed\n", limits)
	}
}

// span is the box around a chip's pixels.
type span struct {
	x0, y0, x1, y1 int
	used           bool
}

func (s *span) add(x, y int) {
	if !s.used {
		*s = span{x, y, x, y, true}
	}
	s.x0, s.y0, s.x1, s.y1 = min(s.x0, x), min(s.y0, y), max(s.x1, x), max(s.y1, y)
}

func (s span) String() string {
	if !s.used {
		return "no LEDs"
	}
	return fmt.Sprintf("pixels (%d, %d) to (%d, %d)", s.x0, s.y0, s.x1, s.y1)
}

// describeStreams prints each panel's range of pixels.
func describeStreams(w io.Writer, s settings.Agent) {
	if s.DDPAddr == "" {
		return
	}
	fmt.Fprintf(w, "DDP on %s, with no login:\n", s.DDPAddr)
	first := 0
	for _, p := range s.Panels {
		seen := p.Layout.Oriented(p.Tuning.Orientation)
		fmt.Fprintf(w, "  %-11s pixels %d to %d, as %d rows of %d\n", p.Name, first, first+pixelsOf(p)-1, seen.Height, seen.Width)
		first += pixelsOf(p)
	}
	fmt.Fprintf(w, "  %-11s %d pixels, which is %d channels\n\n", "in all", first, 3*first)
}

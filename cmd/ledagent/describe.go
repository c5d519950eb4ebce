package main

import (
	"fmt"
	"image"
	"io"
	"strings"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/service"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// printRow prints one indented row of a description.
func printRow(w io.Writer, label, format string, args ...any) {
	fmt.Fprintf(w, "  %-11s %s\n", label, fmt.Sprintf(format, args...))
}

func describeIDSource(source service.IDSource, s settings.Agent) string {
	switch source {
	case service.FromSetting:
		return "from LEDAGENT_ID"
	case service.FromState:
		return "saved in " + s.StateDir
	default:
		return "from the host name"
	}
}

// describeBroker returns the broker's addresses and the user name, and never the password.
func describeBroker(b settings.Broker) string {
	if b.Embedded || b.Username == "" {
		return b.Addresses() + ", with no user name"
	}
	return fmt.Sprintf("%s, as the user %q", b.Addresses(), b.Username)
}

// describePanel prints what a panel's settings amount to. base is the root of its topics.
func describePanel(w io.Writer, p settings.Panel, base topics.Base) {
	oriented := p.Layout.Oriented(p.Tuning.Orientation)
	fmt.Fprintf(w, "%s: %d×%d %s, %d LEDs on %d × %s\n",
		p.Name, oriented.Width, oriented.Height, oriented.Color, len(oriented.Dots), oriented.Chips, p.Part.Name)
	if b := p.Board; b.Name != "" {
		printRow(w, "board", "%s %s (%s)", b.Maker, b.Product, b.Name)
	}
	printRow(w, "topic", "%s, as in %s", base, base.Command(topics.Text))
	describeChips(w, p, oriented)
	for _, pin := range p.Part.Pins {
		if name := p.Pins[pin]; name != "" {
			printRow(w, string(pin), "%s", name)
		}
	}
	if gain := highestGain(p); gain < 1 {
		printRow(w, "rating", "with %g Ω, the global current stops at %.0f%% to keep to the chip's rated current", p.Circuit.RsetOhms, 100*gain)
	}
	if p.Spec.NoScan {
		printRow(w, "scans", "none: this chip cannot find broken LEDs")
	}
	printRow(w, "groups", "%s", strings.Join(append([]string{topics.AllPanels}, p.Tuning.Groups...), ", "))
	describeWorstCase(w, p)
	fmt.Fprintln(w)
}

// describeChips prints where each chip is, and the box around its pixels.
func describeChips(w io.Writer, p settings.Panel, oriented layout.Layout) {
	boxes := make([]image.Rectangle, oriented.Chips)
	for _, dot := range oriented.Dots {
		boxes[dot.Chip] = boxes[dot.Chip].Union(image.Rect(dot.X, dot.Y, dot.X+1, dot.Y+1))
	}
	chip := 0
	for _, device := range p.Devices {
		for place := range device.Chips {
			where := fmt.Sprintf("%#02x on %s", device.Address, device.Bus)
			if p.Part.Wire == hw.SPI {
				where = fmt.Sprintf("place %d on %s", place, device.Bus)
			}
			printRow(w, fmt.Sprint("chip ", chip), "%s, %s", where, describeBox(boxes[chip]))
			chip++
		}
	}
}

func describeBox(box image.Rectangle) string {
	if box.Empty() {
		return "no LEDs"
	}
	return fmt.Sprintf("pixels (%d, %d) to (%d, %d)", box.Min.X, box.Min.Y, box.Max.X-1, box.Max.Y-1)
}

// describeWorstCase prints the current and the heat with every LED at full
// light, and how far the panel's limits would dim that picture.
func describeWorstCase(w io.Writer, p settings.Panel) {
	var totalMA, hottestMA float64
	for _, chipMA := range fullCurrents(p) {
		totalMA += chipMA
		hottestMA = max(hottestMA, chipMA)
	}
	circuit := p.Circuit
	airC := p.Ambient.Celsius
	printRow(w, "worst case", "%.1f mA, %.2f W from the %g V supply", totalMA, circuit.SupplyW(totalMA), circuit.SupplyVolts)
	printRow(w, "", "%.3f W in the hottest chip, %.1f °C in air at %g °C", circuit.DissipationW(hottestMA), circuit.JunctionC(hottestMA, airC), airC)

	limits := fmt.Sprintf("%g °C", p.Tuning.MaxTempC)
	allowedShare := circuit.MaxChipMA(p.Tuning.MaxTempC, airC) / hottestMA
	if p.Tuning.MaxCurrentMA > 0 {
		limits += fmt.Sprintf(" and %g mA", p.Tuning.MaxCurrentMA)
		allowedShare = min(allowedShare, p.Tuning.MaxCurrentMA/totalMA)
	}
	if allowedShare < 1 {
		printRow(w, "limits", "%s: the worst case is dimmed to %.0f%% of its current", limits, 100*allowedShare)
	} else {
		printRow(w, "limits", "%s: no picture is dimmed", limits)
	}
}

// fullCurrents returns each chip's current in mA with every LED at full light.
func fullCurrents(p settings.Panel) []float64 {
	dotMA := p.Circuit.DotMA(p.Spec.DotVolts) * highestGain(p)
	currents := make([]float64, p.Layout.Chips)
	for _, dot := range p.Layout.Dots {
		groupGain := p.Spec.GainGroups[dot.Channel%len(p.Spec.GainGroups)]
		currents[dot.Chip] += dotMA * groupGain * float64(dot.Scale) / 255
	}
	return currents
}

// highestGain returns the share of the global current, from 0 to 1, that keeps
// the chip within its rating with the panel's resistor.
func highestGain(p settings.Panel) float64 {
	return float64(p.Part.MaxGain(p.Circuit.RsetOhms)) / 255
}

// channelsPerPixel is what a DDP sender counts for a pixel: red, green and blue.
const channelsPerPixel = 3

// describeStreams prints the range of pixels that each panel has in a DDP stream.
func describeStreams(w io.Writer, s settings.Agent) {
	if s.DDPAddr == "" {
		return
	}
	fmt.Fprintf(w, "DDP on %s, with no login:\n", s.DDPAddr)
	total := 0
	for _, p := range s.Panels {
		oriented := p.Layout.Oriented(p.Tuning.Orientation)
		printRow(w, p.Name, "pixels %d to %d, as %d rows of %d", total, total+pixelCount(p)-1, oriented.Height, oriented.Width)
		total += pixelCount(p)
	}
	printRow(w, "in all", "%d pixels, which is %d channels", total, channelsPerPixel*total)
	fmt.Fprintln(w)
}

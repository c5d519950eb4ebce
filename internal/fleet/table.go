package fleet

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"ledagent/topics"
)

// WriteTable writes a row for each panel, and the totals.
func WriteTable(w io.Writer, agents []Agent) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	row := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = cmp.Or(cell, "-")
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	row("AGENT", "PANEL", "STATUS", "VERSION", "CHIP", "FAULTS", "HEAT", "GROUPS")
	var agentsOnline, panels, panelsOnline, faulty int
	for _, a := range agents {
		if a.Status == topics.Online {
			agentsOnline++
		}
		if len(a.Panels) == 0 {
			row(a.ID, "", a.Status, a.Version, "", "", "", "")
		}
		for _, p := range a.Panels {
			row(a.ID, p.Name, p.Status, a.Version, p.Chip, p.Faults.summary(), p.Heat.summary(), strings.Join(p.Groups, ","))
			panels++
			if p.Status == topics.Online {
				panelsOnline++
			}
			if p.Faults != nil && p.Faults.Problem {
				faulty++
			}
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s\nAgents online: %d of %d. Panels online: %d of %d. Panels with faults: %d.\n",
		&b, agentsOnline, len(agents), panelsOnline, panels, faulty)
	return err
}

// summary returns the table's cell for the faults, which is empty if they are unknown.
func (f *Faults) summary() string {
	if f == nil {
		return ""
	}
	var parts []string
	if f.Open != nil && *f.Open > 0 {
		parts = append(parts, fmt.Sprint(*f.Open, " open"))
	}
	if f.Short != nil && *f.Short > 0 {
		parts = append(parts, fmt.Sprint(*f.Short, " short"))
	}
	parts = append(parts, f.Flags...)
	if len(parts) == 0 && f.Problem {
		return "problem"
	}
	return cmp.Or(printable(strings.Join(parts, ", "), maxCell), "none")
}

// summary returns the table's cell for the heat, which is empty if it is unknown.
func (h *Heat) summary() string {
	if h == nil {
		return ""
	}
	text := fmt.Sprintf("%g °C, %g mA", math.Round(h.JunctionC), math.Round(h.CurrentMA))
	switch {
	case h.Shutdown:
		text += ", shut down"
	case h.Limited:
		text += ", limited"
	}
	return text
}

package detect

import (
	"fmt"
	"io"
	"strings"
)

// Suggestion is a panel that may be connected, as the settings that would drive it.
type Suggestion struct {
	// Setting is "BOARD" or "CHIP", whichever the Choices are values of.
	Setting string
	// Choices lists the boards or chips that fit what was found, the likeliest first.
	Choices []string
	// Bus is the path of the bus.
	Bus string
	// Addresses has the I2C address of each chip. It is empty for SPI.
	Addresses []uint16
}

// suggest returns the panels that the family's chips at these addresses may make up.
// Bare chips are taken to form one panel. Boards get a panel each, since they
// need not be of one kind.
func (f family) suggest(bus string, addresses []uint16) []Suggestion {
	if len(addresses) == 0 {
		return nil
	}
	if len(f.boardsAt(addresses[0])) == 0 {
		return []Suggestion{f.suggestChips(bus, addresses)}
	}
	var panels []Suggestion
	for _, address := range addresses {
		panel := f.suggestChips(bus, []uint16{address})
		if boards := f.boardsAt(address); len(boards) > 0 {
			panel.Setting = "BOARD"
			panel.Choices = boards
		}
		panels = append(panels, panel)
	}
	return panels
}

// suggestChips returns one panel of the family's bare chips.
func (f family) suggestChips(bus string, addresses []uint16) Suggestion {
	return Suggestion{Setting: "CHIP", Choices: f.names(), Bus: bus, Addresses: addresses}
}

// printSuggestions writes the panels as lines for a settings file.
func printSuggestions(w io.Writer, panels []Suggestion) {
	names := []string{"sign"}
	for n := 2; n <= len(panels); n++ {
		names = append(names, fmt.Sprint("sign", n))
	}
	fmt.Fprintln(w, "\nSuggested settings. No register tells boards or related chips apart, and some\n"+
		"other devices can pass for one, so go by what you have connected:")
	fmt.Fprintf(w, "\nLEDAGENT_PANELS=%s\n", strings.Join(names, ","))
	for i, panel := range panels {
		panel.print(w, "LEDAGENT_PANEL_"+strings.ToUpper(names[i]))
	}
}

// print writes one panel's variables, whose names start with prefix.
func (s Suggestion) print(w io.Writer, prefix string) {
	if len(s.Choices) > 1 {
		fmt.Fprintf(w, "# or %s\n", strings.Join(s.Choices[1:], ", "))
	}
	fmt.Fprintf(w, "%s_%s=%s\n", prefix, s.Setting, s.Choices[0])
	fmt.Fprintf(w, "%s_BUS=%s\n", prefix, s.Bus)
	if len(s.Addresses) == 0 {
		return
	}
	var addresses []string
	for _, address := range s.Addresses {
		addresses = append(addresses, fmt.Sprintf("%#02x", address))
	}
	fmt.Fprintf(w, "%s_ADDRESS=%s\n", prefix, strings.Join(addresses, ","))
}

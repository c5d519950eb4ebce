package detect

import (
	"fmt"
	"io"
	"strings"
)

// suggestion is a panel that may be there.
type suggestion struct {
	parts     family
	bus       string
	addresses []uint16
}

func suggest(w io.Writer, panels []suggestion) {
	if len(panels) == 0 {
		fmt.Fprintln(w, "\nNo LED chip was found. Check its power, SDA and SCL, that SDB is high, and that IICRST is low.")
		return
	}
	names := []string{"sign"}
	for n := 2; n <= len(panels); n++ {
		names = append(names, fmt.Sprint("sign", n))
	}
	fmt.Fprintln(w, "\nSuggested settings. No register tells boards or related chips apart, and some\n"+
		"other devices can pass for one, so go by what you have connected:")
	fmt.Fprintf(w, "\nLEDAGENT_PANELS=%s\n", strings.Join(names, ","))
	for i, p := range panels {
		p.write(w, "LEDAGENT_PANEL_"+strings.ToUpper(names[i]))
	}
}

func (p suggestion) write(w io.Writer, prefix string) {
	key, choices := "CHIP", p.parts.names()
	var addresses []string
	for _, address := range p.addresses {
		if boards := p.parts.boardsAt(address); len(boards) > 0 {
			key, choices = "BOARD", boards
		}
		addresses = append(addresses, fmt.Sprintf("%#02x", address))
	}
	if len(choices) > 1 {
		fmt.Fprintf(w, "# or %s\n", strings.Join(choices[1:], ", "))
	}
	fmt.Fprintf(w, "%s_%s=%s\n%s_BUS=%s\n", prefix, key, choices[0], prefix, p.bus)
	if len(addresses) > 0 {
		fmt.Fprintf(w, "%s_ADDRESS=%s\n", prefix, strings.Join(addresses, ","))
	}
}

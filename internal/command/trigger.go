package command

import (
	"strings"

	"ledagent/internal/command/lenient"
)

// Scan asks for an open/short scan.
type Scan struct{}

func (*Scan) traits() Traits { return Traits{Momentary: true} }

// Identify asks a panel to show which one it is.
type Identify struct{}

func (*Identify) traits() Traits { return Traits{Momentary: true} }

// trigger takes any payload, and minds only the id and time of a JSON object.
func (p *parser) trigger(text string) error {
	if !strings.HasPrefix(text, "{") || !lenient.IsJSON([]byte(text)) {
		return nil
	}
	return p.document(text, "").Err()
}

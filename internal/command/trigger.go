package command

// Scan asks for a scan for open and shorted LEDs.
type Scan struct{}

func (*Scan) traits() Traits { return Traits{Momentary: true} }

// Identify asks a panel to show which one it is.
type Identify struct{}

func (*Identify) traits() Traits { return Traits{Momentary: true} }

// parseTrigger reads the payload of scan/set or identify/set, which may be
// anything. Only "id" and "at" are read, and only from a valid JSON object.
func (p *parser) parseTrigger() error {
	if !p.startsAsObject() || !p.payload.isJSON() {
		return nil
	}
	return p.openJSON("").Err()
}

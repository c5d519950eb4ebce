package is31fl3749

import (
	"fmt"

	"ledagent/hw"
)

// fc1AtPowerOn is what FC1 reads after a reset (Tables 12 to 17).
const fc1AtPowerOn = fc1ReadOnDO | fc1ThermalShutdown

// queueReadBack queues a read of FC1 and notes what it should say.
func (d *Dev) queueReadBack() {
	if !d.config.readBack {
		return
	}
	d.wire.read(cmdReadFC1, d.fc1Reply)
	for chip := range d.shadow {
		d.fc1Sent[chip] = d.shadow[chip].fc[1]
	}
}

// checkReadBack sends what is queued, and fails unless every chip had the FC1
// that it was last given.
func (d *Dev) checkReadBack() {
	d.wire.flush()
	if d.wire.err != nil || !d.config.readBack {
		return
	}
	for chip, sent := range d.fc1Sent {
		got := d.fc1Reply.word(chip) &^ fc1Reserved
		switch got {
		case sent:
			continue
		case fc1AtPowerOn:
			d.wire.err = fmt.Errorf("chip %d of the cascade: %w", chip, hw.ErrReset)
		default:
			d.wire.err = fmt.Errorf("chip %d of the cascade reads back FC1 as %012Xh, not %012Xh; check power, wiring "+
				"and CHAIN, or set READ_BACK=off on a board with no MISO", chip, got, sent)
		}
		return
	}
}

package display

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"ledagent/hw"
	"ledagent/internal/board/gamma"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/link"
	"ledagent/internal/board/thermal"
)

// fullGain is the highest value of a gain register.
const fullGain = 255

// Config describes a panel's hardware.
type Config struct {
	Part    hw.Part
	Options map[string]string
	Layout  layout.Layout
	Circuit thermal.Circuit
	// Links leads to the devices, in the order in which Layout numbers their chips.
	Links []link.Link
	// Sync is set if the chips share the scan clock of the first, their master.
	Sync bool
	// Keep skips the chips' reset, so that they keep their picture through a restart.
	Keep bool
	Pins Pins
}

// Pins is the GPIOs that lead to a panel's chips.
type Pins interface {
	// TakePins tries again to open the missing pins, and reports whether it got any.
	TakePins() bool
	// PinErrors has an error for each pin that is missing.
	PinErrors() []error
	// Unjam frees a stuck bus, if a pin can do that.
	Unjam()
}

// Display is a panel's chips. It is not safe for concurrent use.
type Display struct {
	config  Config
	spec    hw.Spec
	devices []*device
	chips   []*chip
	buses   []*bus

	// ratedShare is the share of full gain that keeps the chips to their rated current.
	ratedShare float64
	curve      gamma.Curve
	wiring     []wire

	limits Limits
	// mayExceedLimit is set if some picture could pass a limit. While it is
	// clear, the limiter and the careful send order are skipped.
	mayExceedLimit bool

	// next is the plan that Show sends. trial is scratch space for plans that are
	// only asked about.
	next, trial plan
	// last is a copy of the picture that Show was last given.
	last Picture
	// stale is set when the chips may no longer show last, or its frames would
	// now come out differently.
	stale bool
	// resync is set when the chips' sync roles must be given out again.
	resync bool

	// reconnects counts the times that a device has come up.
	reconnects uint
	// retryPinsAt is when missing pins may be tried again.
	retryPinsAt time.Time

	// operation and busesWorking belong to forEachDevice. They are fields so that
	// a call allocates nothing.
	operation    func(*device)
	busesWorking sync.WaitGroup
}

// New returns a display with a gamma of 1 and no limits. Nothing is sent before
// [Display.Reconnect].
func New(config Config) (*Display, error) {
	spec, err := config.Part.Describe(config.Options)
	if err != nil {
		return nil, err
	}
	d := &Display{
		config:     config,
		spec:       spec,
		ratedShare: float64(config.Part.MaxGain(config.Circuit.RsetOhms)) / fullGain,
		next:       newPlan(spec, config.Layout),
		trial:      newPlan(spec, config.Layout),
	}
	d.addChips()
	d.addDevices()
	d.SetLook(config.Layout, 1, neutralWhite)
	d.SetLimits(Limits{PanelMA: math.Inf(1), ChipMA: math.Inf(1)})
	if err := d.SetOptions(config.Options); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Display) addChips() {
	for i := range d.next.frames {
		d.chips = append(d.chips, newChip(d.spec, &d.next.frames[i]))
	}
	dotMA := d.config.Circuit.DotMA(d.spec.DotVolts)
	for _, dot := range d.config.Layout.Dots {
		d.chips[dot.Chip].addLED(dot.Number(d.spec), dot.Scale, dotMA)
	}
}

func (d *Display) addDevices() {
	firstChip := 0
	for _, l := range d.config.Links {
		dev := &device{
			Link:      l,
			firstChip: firstChip,
			chips:     d.chips[firstChip : firstChip+l.Chips],
			outgoing:  make([]hw.Frame, l.Chips),
			skipReset: d.config.Keep,
		}
		d.devices = append(d.devices, dev)
		d.addToBus(dev)
		firstChip += l.Chips
	}
}

// Spec returns what the chips can do with the options in force.
func (d *Display) Spec() hw.Spec { return d.spec }

// SetOptions opens a new driver for each device, with other options. Every
// device then needs [Display.Reconnect], and keeps its picture meanwhile.
func (d *Display) SetOptions(options map[string]string) error {
	spec, err := d.config.Part.Describe(options)
	if err != nil {
		return err
	}
	for _, dev := range d.devices {
		opts := hw.Opts{Address: dev.Address, Keep: dev.skipReset, Options: options}
		for _, c := range dev.chips {
			opts.Scale = append(opts.Scale, c.scale)
		}
		driver, err := d.config.Part.Open(dev.Bus, opts)
		if err != nil {
			return err
		}
		dev.driver = driver
		dev.markDown()
	}
	d.spec = spec
	return nil
}

// Halt shuts down every chip that it can reach. Its error names the devices that
// were working, and so may still be lit.
func (d *Display) Halt() error {
	d.forEachDevice((*device).halt)
	var errs []error
	for _, dev := range d.devices {
		if dev.err != nil && !dev.unreachable() {
			errs = append(errs, fmt.Errorf("%s: %w", dev.Name, dev.err))
		}
	}
	return errors.Join(errs...)
}

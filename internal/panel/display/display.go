// Package display puts pictures on a panel's chips. It applies gamma and the
// wiring, keeps the current and heat limits after every bus transfer, and
// brings back chips that fail.
package display

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"ledagent/hw"
	"ledagent/internal/board/gamma"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/thermal"
)

// Config describes a panel's hardware.
type Config struct {
	Part    hw.Part
	Options map[string]string
	Layout  layout.Layout
	Circuit thermal.Circuit
	Links   []Link
	Sync    bool
	// Keep skips the chips' reset.
	Keep bool
	Pins Pins
}

// Pins is the GPIOs that lead to a panel's chips.
type Pins interface {
	// TakePins tries those that could not be had, and reports whether it got any.
	TakePins() bool
	PinErrors() []error
	// Unjam frees a stuck bus.
	Unjam()
}

// Link leads to one device.
type Link struct {
	Name    string
	Bus     hw.Bus
	Address uint16
	Chips   int
	// Turn has room for one. Every link on a bus has the same, in whatever
	// panel, and fills it while it sends a frame.
	Turn chan struct{}
}

// Picture is what a panel should show.
type Picture struct {
	On bool
	// Brightness is 0 to 255, and fractional during a fade.
	Brightness float64
	// Levels has red, green and blue for each pixel, or one level on a mono panel.
	Levels []uint16
	// Slots has each pixel's slot in the chips' breath engine, or 0.
	Slots     []uint8
	Breathing hw.Breathing
	// NoBrighter keeps a breathing dot, which rises to full PWM, from passing its steady light.
	NoBrighter bool
}

// Display is a panel's chips. It is not safe for concurrent use.
type Display struct {
	config  Config
	spec    hw.Spec
	devices []*device
	chips   []*chip
	lanes   []*lane

	// maxGain is the share of full gain that keeps the chips to their rating.
	maxGain float64
	// pinsAt is when missing pins may be tried again.
	pinsAt time.Time

	curve  gamma.Curve
	wiring []wire
	// linear is each wired dot's share of the light, before brightness.
	linear []float64

	// steps is the gain that the next frames ask for, before it is rounded.
	steps      float64
	noBrighter bool

	limits    Limits
	limitedBy Limit
	// tight is set if some picture could pass a limit.
	tight bool
	// resync is set when the chips' sync roles must be given out again.
	resync bool

	// last is the picture on the chips, unless stale is set.
	last  Picture
	stale bool
	// reconnects counts the times that a device has come back.
	reconnects uint

	op      func(*device)
	working sync.WaitGroup
}

// New returns a display with no limits. Nothing is sent before [Display.Reconnect].
func New(config Config) (*Display, error) {
	spec, err := config.Part.Describe(config.Options)
	if err != nil {
		return nil, err
	}
	d := &Display{config: config, spec: spec, linear: make([]float64, len(config.Layout.Dots))}
	d.maxGain = float64(config.Part.MaxGain(config.Circuit.RsetOhms)) / 255
	for range config.Layout.Chips {
		d.chips = append(d.chips, newChip(spec))
	}
	for _, dot := range config.Layout.Dots {
		d.chips[dot.Chip].fit(dot.Line*spec.Channels+dot.Channel, dot.Scale, config.Circuit.DotMA(spec.DotVolts))
	}
	first := 0
	for _, link := range config.Links {
		dev := &device{Link: link, first: first, chips: d.chips[first : first+link.Chips], keep: config.Keep}
		dev.frames = make([]hw.Frame, link.Chips)
		d.devices = append(d.devices, dev)
		d.addToLane(dev)
		first += link.Chips
	}
	d.SetLook(config.Layout, 1, [3]uint8{255, 255, 255})
	d.SetLimits(Limits{PanelMA: math.Inf(1), ChipMA: math.Inf(1)})
	return d, d.SetOptions(config.Options)
}

// Spec returns what the chips can do with the options in force.
func (d *Display) Spec() hw.Spec { return d.spec }

// SetOptions gives the chips other remote options. Every device then needs
// [Display.Reconnect], and keeps its picture meanwhile.
func (d *Display) SetOptions(options map[string]string) error {
	spec, err := d.config.Part.Describe(options)
	if err != nil {
		return err
	}
	for _, dev := range d.devices {
		opts := hw.Opts{Address: dev.Address, Keep: dev.keep, Options: options}
		for _, c := range dev.chips {
			opts.Scale = append(opts.Scale, c.scale)
		}
		driver, err := d.config.Part.Open(dev.Bus, opts)
		if err != nil {
			return err
		}
		dev.driver = driver
		dev.drop()
	}
	d.spec = spec
	return nil
}

// Show puts a picture on every chip that is up, unless they have it. Chips that
// fail are left for [Display.Reconnect].
func (d *Display) Show(p *Picture) (sent, changed bool) {
	last := &d.last
	changed = p.On != last.On || p.Brightness != last.Brightness || p.Breathing != last.Breathing || p.NoBrighter != last.NoBrighter ||
		!slices.Equal(p.Levels, last.Levels) || !slices.Equal(p.Slots, last.Slots)
	if !changed && !d.stale {
		return false, false
	}
	last.Levels, last.Slots = append(last.Levels[:0], p.Levels...), append(last.Slots[:0], p.Slots...)
	last.On, last.Brightness, last.Breathing, last.NoBrighter = p.On, p.Brightness, p.Breathing, p.NoBrighter
	d.stale = false
	d.linearise(p)
	// A device that fails may stay lit, which changes what is left for the rest.
	for d.plan(p); !d.transition(); d.plan(p) {
		d.resync = d.config.Sync
	}
	d.resync = false
	for _, dev := range d.devices {
		if dev.up {
			dev.failures, dev.err = 0, nil
		}
	}
	return true, changed
}

// transition takes the chips from the frames shown to the next ones, and
// reports whether every device that was up still is.
func (d *Display) transition() bool {
	if d.resync && !d.demoteMaster() {
		return false
	}
	// Where a mix of the two pictures could pass a limit, whatever gets darker
	// goes first, on every chip.
	if d.tight && !d.mixFits() && !d.send(func(c *chip) hw.Frame { return d.unmastered(c.floor()) }) {
		return false
	}
	// The pages are written first so that all chips then start a breath together.
	if len(d.devices) > 1 && d.breathChanges() && !d.send(func(c *chip) hw.Frame {
		f := d.unmastered(c.next)
		f.Breathing = hw.Breathing{}
		return f
	}) {
		return false
	}
	if d.resync && !d.send(func(c *chip) hw.Frame { return d.unmastered(c.next) }) {
		return false
	}
	return d.send(func(c *chip) hw.Frame { return c.next })
}

func (d *Display) breathChanges() bool {
	for _, dev := range d.devices {
		if dev.up && dev.chips[0].shown.Breathing != dev.chips[0].next.Breathing {
			return true
		}
	}
	return false
}

// role returns a chip's sync role. Without their master, slaves would have no
// clock and go dark, so they run free until it is back.
func (d *Display) role(chip int) hw.SyncRole {
	switch {
	case !d.config.Sync || !d.devices[0].up:
		return hw.SyncNone
	case chip == 0:
		return hw.SyncMaster
	}
	return hw.SyncSlave
}

// unmastered holds the master's role back until the slaves have theirs.
func (d *Display) unmastered(f hw.Frame) hw.Frame {
	if d.resync && f.Sync == hw.SyncMaster {
		f.Sync = hw.SyncNone
	}
	return f
}

// demoteMaster stops the master's clock before any slave is touched.
func (d *Display) demoteMaster() bool {
	master := d.devices[0]
	if !master.up {
		return true
	}
	for i, c := range master.chips {
		master.frames[i] = d.unmastered(c.next)
		if d.tight {
			master.frames[i] = d.unmastered(c.floor())
		}
	}
	master.apply()
	return master.up
}

// send gives a frame to every chip that is up, and reports whether all took it.
func (d *Display) send(frame func(*chip) hw.Frame) bool {
	up := d.countUp()
	for _, dev := range d.devices {
		for i := 0; dev.up && i < len(dev.chips); i++ {
			dev.frames[i] = frame(dev.chips[i])
		}
	}
	d.each((*device).apply)
	return d.countUp() == up
}

func (d *Display) countUp() (n int) {
	for _, dev := range d.devices {
		if dev.up {
			n++
		}
	}
	return n
}

// Halt shuts down every chip that it can reach. Its error names those that
// were working and may still be lit.
func (d *Display) Halt() error {
	d.each((*device).halt)
	var errs []error
	for _, dev := range d.devices {
		if dev.err != nil && !dev.unreachable() {
			errs = append(errs, fmt.Errorf("%s: %w", dev.Name, dev.err))
		}
	}
	return errors.Join(errs...)
}

package command

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// Engine is what runs a breath.
type Engine string

// The engines.
const (
	// Auto uses the chips whenever that looks the same as software would.
	Auto Engine = "auto"
	// Chip uses the chips' own breath engine, which needs no bus traffic.
	Chip Engine = "chip"
	// Software sends a frame for each step of the breath.
	Software Engine = "software"
)

// Breath starts a breath in one of the three slots.
type Breath struct {
	// Slot is 1 to 3.
	Slot   int
	Timing hw.Breath
	Engine Engine
	// Pixels lists the (x, y) that breathe, all within the panel. Nil means all.
	Pixels [][2]int
	// Preset is "slow", "normal" or "fast" if the payload named that preset and kept its timing.
	Preset string
}

func (*Breath) traits() Traits { return Traits{Sets: Breathing} }

// BreathOff stops a slot, or all of them if Slot is 0.
type BreathOff struct{ Slot int }

func (*BreathOff) traits() Traits { return Traits{Sets: Breathing} }

const (
	maxPhase = time.Hour
	maxLoops = 4095
	// beat is the shortest time of the chips' breath engine. Its other times are
	// this one multiplied by a power of two, so the chips keep the presets exactly.
	beat = 210 * time.Millisecond
)

var presets = map[string]hw.Breath{
	"slow":   {Rise: 8 * beat, Hold: 4 * beat, Fall: 8 * beat, Rest: 4 * beat, EndOn: true},
	"normal": {Rise: 4 * beat, Hold: 2 * beat, Fall: 4 * beat, Rest: 2 * beat, EndOn: true},
	"fast":   {Rise: beat, Hold: beat, Fall: beat, Rest: beat, EndOn: true},
}

// parseBreath reads the payload of breath/set, which gives a [Breath] or a [BreathOff].
func (p *parser) parseBreath(o *lenient.Object) (Action, error) {
	b := &Breath{Engine: Auto}
	var off bool
	lenient.Field(o, "preset", &b.Preset, readPreset)
	lenient.Field(o, "off", &off, lenient.Bool)
	lenient.Field(o, "slot", &b.Slot, lenient.Int(1, len(hw.Breathing{}.Slots)))
	lenient.Field(o, "engine", &b.Engine, lenient.OneOf(Auto, Chip, Software))
	b.Timing = readTiming(o, presets[cmp.Or(b.Preset, "normal")])
	hasRegion := lenient.Field(o, "region", &b.Pixels, p.readRegion)
	hasPixels := lenient.Field(o, "pixels", &b.Pixels, p.readPoints)
	if err := o.Done(); err != nil {
		return nil, err
	}

	t := b.Timing
	switch {
	case off || b.Preset == "off":
		return &BreathOff{Slot: b.Slot}, nil
	case hasRegion && hasPixels:
		return nil, errors.New(`give "region" or "pixels", not both`)
	case (hasRegion || hasPixels) && len(b.Pixels) == 0:
		return nil, fmt.Errorf("no pixel of the region is on this %d×%d panel", p.format.Width, p.format.Height)
	case t.Rise+t.Hold+t.Fall+t.Rest == 0:
		return nil, errors.New("rise, hold, fall and rest are all 0: a breath must take some time")
	}
	b.Slot = cmp.Or(b.Slot, 1)
	if b.Timing != presets[b.Preset] {
		b.Preset = ""
	}
	return b, nil
}

// readTiming returns the timing t, changed by the keys that o has.
func readTiming(o *lenient.Object, t hw.Breath) hw.Breath {
	seconds := lenient.Seconds(maxPhase)
	lenient.Field(o, "rise", &t.Rise, seconds)
	lenient.Field(o, "hold", &t.Hold, seconds)
	lenient.Field(o, "fall", &t.Fall, seconds)
	lenient.Field(o, "rest", &t.Rest, seconds)
	lenient.Field(o, "loops", &t.Loops, lenient.Int(0, maxLoops))
	lenient.Field(o, "start", &t.Start, readPhase)
	lenient.Field(o, "end", &t.EndOn, lenient.Bool)
	return t
}

// readPreset reads the name of a preset, or "off". ON and its other spellings mean "normal".
func readPreset(v any) (string, error) {
	on, err := lenient.Bool(v)
	switch {
	case err != nil:
		return lenient.OneOf("off", "slow", "normal", "fast")(v)
	case on:
		return "normal", nil
	default:
		return "off", nil
	}
}

// PhaseNames has the name of each [hw.Phase].
var PhaseNames = []string{hw.Rise: "rise", hw.Hold: "hold", hw.Fall: "fall", hw.Rest: "rest"}

func readPhase(v any) (hw.Phase, error) {
	name, err := lenient.OneOf(PhaseNames...)(v)
	return hw.Phase(slices.Index(PhaseNames, name)), err
}

// readRegion returns the pixels of a box that are on the panel.
func (p *parser) readRegion(v any) ([][2]int, error) {
	box, err := readBox(v)
	if err != nil {
		return nil, err
	}
	r := box.Clip(p.format)
	var pixels [][2]int
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			pixels = append(pixels, [2]int{x, y})
		}
	}
	return pixels, nil
}

// readPoints returns the listed pixels that are on the panel, each once.
func (p *parser) readPoints(v any) ([][2]int, error) {
	points, err := lenient.List(lenient.Tuple(readCoordinate, "x", "y"))(v)
	if err != nil {
		return nil, err
	}
	var pixels [][2]int
	seen := map[[2]int]bool{}
	for _, point := range points {
		r := picture.Box{X: point[0], Y: point[1], W: 1, H: 1}.Clip(p.format)
		pixel := [2]int{r.Min.X, r.Min.Y}
		if !r.Empty() && !seen[pixel] {
			seen[pixel] = true
			pixels = append(pixels, pixel)
		}
	}
	return pixels, nil
}

package scene

import (
	"encoding/binary"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/internal/tick"
)

// Saved is the scene's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	On         bool          `json:"on"`
	Brightness uint8         `json:"brightness"`
	Color      [3]int        `json:"color"`
	Content    savedContent  `json:"content"`
	Breath     []savedBreath `json:"breath,omitempty"`
	// Dark lists the pixels that a breath left off.
	Dark [][2]int `json:"dark,omitempty"`
}

// savedContent has a still, a command, or else an effect.
type savedContent struct {
	Still   *savedStill     `json:"still,omitempty"`
	Command *command.Source `json:"command,omitempty"`
	Effect  string          `json:"effect"`
	Start   time.Time       `json:"start,omitzero"`
	Expires time.Time       `json:"expires,omitzero"`
	// TTL, in nanoseconds, bounds Expires if the clock is behind.
	TTL time.Duration `json:"ttl,omitempty"`
}

type savedStill struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Pixels has red, green, blue and ink for each pixel, as 16 bits, big-endian.
	Pixels []byte `json:"pixels"`
}

const savedPixelSize = 8

type savedBreath struct {
	Slot int `json:"slot"`
	// Times is rise, hold, fall and rest in nanoseconds.
	Times  [4]time.Duration `json:"times"`
	Loops  int              `json:"loops"`
	Left   int              `json:"left"`
	Phase  string           `json:"phase"`
	EndOn  bool             `json:"end_on"`
	Engine string           `json:"engine"`
	Preset string           `json:"preset,omitempty"`
	Pixels [][2]int         `json:"pixels,omitempty"`
	Start  time.Time        `json:"start"`
	Timed  bool             `json:"timed,omitempty"`
}

// Save returns what outlasts a restart.
func (s *Scene) Save(t *tick.Tick) Saved {
	l := &s.light
	saved := Saved{On: l.on, Brightness: l.brightness, Color: [3]int{int(l.color.R), int(l.color.G), int(l.color.B)}, Content: s.content.save(t)}
	for _, sl := range s.breath.slots {
		b := sl.Timing
		saved.Breath = append(saved.Breath, savedBreath{
			Slot: sl.Slot, Times: [4]time.Duration{b.Rise, b.Hold, b.Fall, b.Rest}, Loops: b.Loops, Left: sl.left,
			Phase: command.PhaseNames[b.Start], EndOn: b.EndOn, Engine: string(sl.Engine), Preset: sl.Preset,
			Pixels: sl.Pixels, Start: t.Wall(sl.start), Timed: sl.timed,
		})
	}
	for pixel, dark := range s.breath.dark {
		if dark {
			saved.Dark = append(saved.Dark, [2]int{pixel % s.screen.format.Width, pixel / s.screen.format.Width})
		}
	}
	return saved
}

func (c *content) save(t *tick.Tick) savedContent {
	s := savedContent{Command: c.source, Effect: c.effect, Start: t.Wall(c.start), Expires: t.Wall(c.expires), TTL: c.ttl}
	if canvas, ok := c.Content.(*picture.Canvas); ok {
		s.Command, s.Still = nil, &savedStill{Width: canvas.Width, Height: canvas.Height}
		s.Still.Pixels, _ = binary.Append(nil, binary.BigEndian, canvas.Pix) // numbers always encode
	}
	return s
}

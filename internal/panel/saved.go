package panel

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// saved is a panel's part of the state file, format version 1. Every later
// release must read it, so it shares no type with the rest of the program: add
// fields, and never rename one or change its meaning.
type saved struct {
	On         bool              `json:"on"`
	Brightness uint8             `json:"brightness"`
	Color      [3]int            `json:"color"`
	Settings   map[string]string `json:"settings,omitempty"`
	Content    savedContent      `json:"content"`
	Breath     []savedBreath     `json:"breath,omitempty"`
	// Dark lists the pixels that a breath left off.
	Dark      [][2]int     `json:"dark,omitempty"`
	Held      []savedHeld  `json:"held,omitempty"`
	Seen      []savedSeen  `json:"seen,omitempty"`
	Broken    []savedFault `json:"broken,omitempty"`
	ScannedAt time.Time    `json:"scanned_at,omitzero"`
}

// savedContent has a still, a command, or else an effect.
type savedContent struct {
	Still   *savedStill   `json:"still,omitempty"`
	Command *savedCommand `json:"command,omitempty"`
	Effect  string        `json:"effect"`
	Start   time.Time     `json:"start,omitzero"`
	Expires time.Time     `json:"expires,omitzero"`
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

type savedCommand struct {
	Name    string `json:"name"`
	Payload []byte `json:"payload"`
}

type savedHeld struct {
	savedCommand
	At time.Time `json:"at"`
}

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

// savedSeen has the CRC-64/ECMA of a topic's payloads, big-endian: its last
// replay, then the live ones, oldest first.
type savedSeen struct {
	Group     string `json:"group,omitempty"`
	Command   string `json:"command"`
	Checksums []byte `json:"checksums"`
}

type savedFault struct {
	Chip  int  `json:"chip"`
	Dot   int  `json:"dot"`
	Short bool `json:"short,omitempty"`
}

func (p *Panel) snapshot() saved {
	l := &p.light
	s := saved{
		On: l.on, Brightness: l.brightness, Color: [3]int{int(l.color.R), int(l.color.G), int(l.color.B)},
		Settings: p.overrides, Content: p.content.saved(), ScannedAt: p.health.scannedAt,
	}
	for _, b := range p.breath.slots {
		t := b.Timing
		s.Breath = append(s.Breath, savedBreath{
			Slot: b.Slot, Times: [4]time.Duration{t.Rise, t.Hold, t.Fall, t.Rest}, Loops: t.Loops, Left: b.left,
			Phase: command.PhaseNames[t.Start], EndOn: t.EndOn, Engine: string(b.Engine), Preset: b.Preset,
			Pixels: b.Pixels, Start: b.start, Timed: b.timed,
		})
	}
	for pixel, dark := range p.breath.dark {
		if dark {
			s.Dark = append(s.Dark, [2]int{pixel % p.screen.format.Width, pixel / p.screen.format.Width})
		}
	}
	for _, j := range p.queue.held {
		s.Held = append(s.Held, savedHeld{savedCommand{string(j.Name), j.payload}, j.At})
	}
	for route, seen := range p.history {
		sums := binary.BigEndian.AppendUint64(nil, seen.replay)
		for _, sum := range seen.live {
			sums = binary.BigEndian.AppendUint64(sums, sum)
		}
		s.Seen = append(s.Seen, savedSeen{route.group, string(route.command), sums})
	}
	slices.SortFunc(s.Seen, func(a, b savedSeen) int {
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(a.Command, b.Command))
	})
	for _, f := range p.health.broken {
		s.Broken = append(s.Broken, savedFault{f.Chip, f.Dot, f.Short})
	}
	return s
}

func (c *content) saved() savedContent {
	s := savedContent{Effect: c.effect, Start: c.start, Expires: c.expires, TTL: c.ttl}
	if canvas, ok := c.Content.(*picture.Canvas); ok && c.command != topics.Text {
		s.Still = &savedStill{Width: canvas.Width, Height: canvas.Height}
		for _, px := range canvas.Pix {
			for _, level := range [...]uint16{px.R, px.G, px.B, px.Ink} {
				s.Still.Pixels = binary.BigEndian.AppendUint16(s.Still.Pixels, level)
			}
		}
	} else if c.command != "" {
		s.Command = &savedCommand{string(c.command), c.payload}
	}
	return s
}

package scene

import (
	"cmp"
	"encoding/binary"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
)

// Saved is the scene's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	On         bool   `json:"on"`
	Brightness uint8  `json:"brightness"`
	Color      [3]int `json:"color"`
	// Content is the effect, or else the content. Covered is the content under an effect.
	Content savedLayer   `json:"content"`
	Covered *savedLayer  `json:"covered,omitempty"`
	Pages   []savedLayer `json:"pages,omitempty"`
	// Page is the name of the one whose turn it is.
	Page   string        `json:"page,omitempty"`
	Paused bool          `json:"paused,omitempty"`
	Breath []savedBreath `json:"breath,omitempty"`
	// Dark lists the pixels that a breath left off.
	Dark [][2]int `json:"dark,omitempty"`
}

// savedLayer is empty, or has a still, a command, or else an effect, where "off" is a plain light.
type savedLayer struct {
	Empty   bool            `json:"empty,omitempty"`
	Still   *savedStill     `json:"still,omitempty"`
	Command *command.Source `json:"command,omitempty"`
	Effect  string          `json:"effect"`
	Start   time.Time       `json:"start,omitzero"`
	Expires time.Time       `json:"expires,omitzero"`
	// TTL, in nanoseconds, bounds Expires if the clock is behind.
	TTL time.Duration `json:"ttl,omitempty"`
	// Countdown is the end of one that has not been announced.
	Countdown time.Time `json:"countdown,omitzero"`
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
func (s *Scene) Save(t *schedule.Tick) Saved {
	l := &s.light
	saved := Saved{On: l.on, Brightness: l.brightness, Color: [3]int{int(l.color.R), int(l.color.G), int(l.color.B)}}
	if saved.Content = s.top(&s.effect, &s.content).save(t); s.effect.Content != nil && s.content.Content != nil {
		saved.Covered = new(s.content.save(t))
	}
	for _, page := range s.pages.list {
		l := page.save(t)
		l.Still, l.Command, l.Start = nil, new(*page.source), t.Wall(page.made)
		saved.Pages = append(saved.Pages, l)
	}
	// A turn is not worth a write, but a page that was chosen to stay is.
	if saved.Paused = s.pages.paused; saved.Paused && s.pages.current != nil {
		saved.Page = s.pages.current.name
	}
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

func (l *layer) save(t *schedule.Tick) savedLayer {
	s := savedLayer{
		Empty: l.Content == nil, Effect: cmp.Or(l.effect, command.EffectOff), Start: t.Wall(l.start),
		Expires: cmp.Or(l.savedEnd, t.Wall(l.end)), TTL: l.ttl, Countdown: l.countdown.UTC(),
	}
	if canvas, ok := l.Content.(*picture.Canvas); ok && l.effect == "" {
		s.Still = &savedStill{Width: canvas.Width, Height: canvas.Height}
		s.Still.Pixels, _ = binary.Append(nil, binary.BigEndian, canvas.Pix) // numbers always encode
	} else if l.source != nil {
		s.Command = new(*l.source)
	}
	return s
}

func (s *Saved) layers() []*savedLayer {
	layers := []*savedLayer{&s.Content}
	if s.Covered != nil {
		layers = append(layers, s.Covered)
	}
	for i := range s.Pages {
		layers = append(layers, &s.Pages[i])
	}
	return layers
}

// Sources lists the commands that it holds.
func (s *Saved) Sources() (sources []*command.Source) {
	for _, l := range s.layers() {
		if l.Command != nil {
			sources = append(sources, l.Command)
		}
	}
	return sources
}

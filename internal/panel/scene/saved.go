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
	// Page is the name of the page that a pause keeps up.
	Page   string        `json:"page,omitempty"`
	Paused bool          `json:"paused,omitempty"`
	Breath []savedBreath `json:"breath,omitempty"`
	// Dark lists the pixels that a breath left off.
	Dark [][2]int `json:"dark,omitempty"`
}

// savedLayer is a layer or a page. The first of these that is set says what it
// shows: Empty, Still, Command or Effect. An Effect of "off" is then a plain light.
type savedLayer struct {
	Empty   bool            `json:"empty,omitempty"`
	Still   *savedStill     `json:"still,omitempty"`
	Command *command.Source `json:"command,omitempty"`
	Effect  string          `json:"effect"`
	// Start is when the animation began. For a page it is when its command arrived.
	Start   time.Time `json:"start,omitzero"`
	Expires time.Time `json:"expires,omitzero"`
	// TTL, in nanoseconds, limits the wait for Expires if the clock is behind after a restart.
	TTL time.Duration `json:"ttl,omitempty"`
	// Countdown is the end of a countdown, if that has not been announced yet.
	Countdown time.Time `json:"countdown,omitzero"`
}

// savedStill is a picture that does not move.
type savedStill struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Pixels has red, green, blue and ink for each pixel, as 16 bits, big-endian.
	Pixels []byte `json:"pixels"`
}

// savedPixelSize is the number of bytes for each pixel of a savedStill.
const savedPixelSize = 8

// savedBreath is a running [slot].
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

// Save returns what outlasts a restart. Notifications and streams do not.
func (s *Scene) Save(t *schedule.Tick) Saved {
	color := s.light.color
	saved := Saved{
		On:         s.light.on,
		Brightness: s.light.brightness,
		Color:      [3]int{int(color.R), int(color.G), int(color.B)},
		Content:    s.top(&s.effect, &s.content).save(t),
		Paused:     s.pages.paused,
	}
	if !s.effect.isEmpty() && !s.content.isEmpty() {
		saved.Covered = new(s.content.save(t))
	}
	for _, page := range s.pages.list {
		saved.Pages = append(saved.Pages, page.save(t))
	}
	// Saving every turn would wear the disk, so the current page is saved only in a pause.
	if s.pages.paused && s.pages.current != nil {
		saved.Page = s.pages.current.name
	}
	for _, sl := range s.breath.slots {
		saved.Breath = append(saved.Breath, sl.save(t))
	}
	width := s.screen.format.Width
	for pixel, dark := range s.breath.dark {
		if dark {
			saved.Dark = append(saved.Dark, [2]int{pixel % width, pixel / width})
		}
	}
	return saved
}

func (l *layer) save(t *schedule.Tick) savedLayer {
	saved := savedLayer{
		Empty:     l.isEmpty(),
		Effect:    cmp.Or(l.effect, command.EffectOff),
		Start:     t.Wall(l.start),
		Expires:   cmp.Or(l.savedEnd, t.Wall(l.end)),
		TTL:       l.ttl,
		Countdown: l.countdownEnd.UTC(),
	}
	canvas, isStill := l.Content.(*picture.Canvas)
	switch {
	case isStill && l.effect == "":
		pixels, _ := binary.Append(nil, binary.BigEndian, canvas.Pix) // Numbers always encode.
		saved.Still = &savedStill{Width: canvas.Width, Height: canvas.Height, Pixels: pixels}
	case l.source != nil:
		saved.Command = new(*l.source) // A copy, since the store may change it.
	}
	return saved
}

// save always keeps the page's command, even for a still, since that also has
// its name, order and duration.
func (p *page) save(t *schedule.Tick) savedLayer {
	saved := p.layer.save(t)
	saved.Still = nil
	saved.Command = new(*p.source)
	saved.Start = t.Wall(p.received)
	return saved
}

func (sl *slot) save(t *schedule.Tick) savedBreath {
	timing := sl.Timing
	return savedBreath{
		Slot:   sl.Slot,
		Times:  [4]time.Duration{timing.Rise, timing.Hold, timing.Fall, timing.Rest},
		Loops:  timing.Loops,
		Left:   sl.loopsLeft,
		Phase:  command.PhaseNames[timing.Start],
		EndOn:  timing.EndOn,
		Engine: string(sl.Engine),
		Preset: sl.Preset,
		Pixels: sl.Pixels,
		Start:  t.Wall(sl.start),
		Timed:  sl.timed,
	}
}

// layers returns all the saved layers, pages included.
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

// Sources returns the saved commands, so that the store can keep large payloads in files of their own.
func (s *Saved) Sources() []*command.Source {
	var sources []*command.Source
	for _, l := range s.layers() {
		if l.Command != nil {
			sources = append(sources, l.Command)
		}
	}
	return sources
}

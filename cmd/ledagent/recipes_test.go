package main

import (
	"bytes"
	"flag"
	"image"
	"image/gif"
	"image/png"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
	"ledagent/topics"
)

var record = flag.Bool("record", false, "record the pictures of docs/recipes.md again")

const (
	recipesPage = repository + "/docs/recipes.md"
	// A recording is long enough for each page that a recipe adds to have its turn.
	recordingTime = 8 * time.Second
	pageTurn      = 7 * time.Second
)

var (
	// recipeStep matches a block of commands and, if one follows, the path of its
	// picture. The last word of that path is the panel that it shows.
	recipeStep = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n!\\[.*?\\]\\((recipes/[a-z-]+-([a-z]+)\\.gif)\\))?")
	// showsTheTime matches the pictures that depend on when their recipe runs.
	showsTheTime = regexp.MustCompile(`/(timer|clock)-`)
)

// TestTheRecipesShowTheirPictures runs each recipe in a shell, against a demo of its own.
func TestTheRecipesShowTheirPictures(t *testing.T) {
	page, err := os.ReadFile(recipesPage)
	if err != nil {
		t.Fatal(err)
	}
	for _, recipe := range strings.Split(string(page), "\n## ")[1:] {
		title, _, _ := strings.Cut(recipe, "\n")
		t.Run(title, func(t *testing.T) {
			broker := startDemo(t, "--plain")
			t.Setenv("LEDAGENT_BROKER", broker)
			runCommands(t, `ledagent send group/all config '{"preview_interval":0.1}'`)
			pictures := 0
			for _, step := range recipeStep.FindAllStringSubmatch(recipe, -1) {
				commands, picture, panel := step[1], step[2], step[3]
				runCommands(t, commands)
				if picture == "" {
					continue
				}
				pictures++
				path := filepath.Join(filepath.Dir(recipesPage), picture)
				previews := watchPreviews(t, broker, panel)
				if *record {
					turns := time.Duration(strings.Count(commands, " page/")) * pageTurn
					recordGIF(t, path, previews, max(recordingTime, turns))
				} else {
					awaitRecordedFrame(t, path, previews, showsTheTime.MatchString(picture))
				}
			}
			if pictures == 0 {
				t.Error("the recipe has no picture")
			}
		})
	}
}

// runCommands fails unless every command is carried out as asked.
func runCommands(t *testing.T, commands string) {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "sh", "-ec", commands).CombinedOutput()
	if err != nil || bytes.Contains(out, []byte("warning")) {
		t.Fatalf("%s\nended with %v:\n%s", commands, err, out)
	}
}

// watchPreviews returns the previews of a demo panel, from its present one on. It
// leaves out those that are all lit or all dark, which show no recipe.
func watchPreviews(t *testing.T, broker, panel string) <-chan *image.Paletted {
	address, err := url.Parse(broker)
	if err != nil {
		t.Fatal(err)
	}
	previews := make(chan *image.Paletted, 1000)
	conn, err := client.Dial(t.Context(), client.Options{
		Broker:   settings.Broker{URLs: []*url.URL{address}},
		ClientID: "recipes",
		Receive: func(m client.Message) {
			decoded, _ := png.Decode(bytes.NewReader(m.Payload))
			preview, ok := decoded.(*image.Paletted)
			if ok && hasShape(preview) && len(previews) < cap(previews) {
				previews <- preview
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	topic := topics.Panel(topics.DefaultPrefix, demoID, panel).Status(topics.StatusPreview)
	if err := conn.Subscribe(t.Context(), topic); err != nil {
		t.Fatal(err)
	}
	return previews
}

// hasShape reports whether some pixels of a preview are lit and others are dark.
// Index 0 is black, and the lines between the pixels are about a fifth of the area.
func hasShape(preview *image.Paletted) bool {
	dark := bytes.Count(preview.Pix, []byte{0})
	return dark > len(preview.Pix)/3 && dark < len(preview.Pix)
}

// awaitRecordedFrame waits for a preview that is a frame of the GIF at path. For a
// picture of the time, only its size and its colours can be compared.
func awaitRecordedFrame(t *testing.T, path string, previews <-chan *image.Paletted, isOfTheTime bool) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recording, err := gif.DecodeAll(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	timeout := time.After(time.Minute)
	for {
		select {
		case <-timeout:
			t.Fatalf("the panel never showed a frame of %s; if that is meant, run this test with -record", path)
		case preview := <-previews:
			for _, frame := range recording.Image {
				if sameSizeAndColors(preview, frame) && (isOfTheTime || slices.Equal(preview.Pix, frame.Pix)) {
					return
				}
			}
		}
	}
}

// sameSizeAndColors allows for the padding that GIF adds to a palette.
func sameSizeAndColors(preview, frame *image.Paletted) bool {
	if preview.Rect != frame.Rect || len(preview.Palette) > len(frame.Palette) {
		return false
	}
	return slices.Equal(preview.Palette, frame.Palette[:len(preview.Palette)])
}

// recordGIF writes the previews that come within a time, each for as long as it was up.
func recordGIF(t *testing.T, path string, previews <-chan *image.Paletted, length time.Duration) {
	const gifTick = 10 * time.Millisecond
	var recording gif.GIF
	end := time.After(length)
	for frame := <-previews; frame != nil; {
		shownAt := time.Now()
		recording.Image = append(recording.Image, frame)
		select {
		case frame = <-previews:
		case <-end:
			frame = nil
		}
		recording.Delay = append(recording.Delay, int(time.Since(shownAt)/gifTick))
	}
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, &recording); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, file.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
}

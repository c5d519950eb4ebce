package scene_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"slices"
	"testing"
)

// playOnce and playForEver are values of [gif.GIF.LoopCount].
const playOnce, playForEver = -1, 0

// movingDot returns a GIF of 8×8 in base64. Its eight frames last half a second each.
func movingDot(t *testing.T, loopCount int) string {
	animation := gif.GIF{LoopCount: loopCount, Delay: slices.Repeat([]int{50}, 8)}
	for x := range 8 {
		frame := image.NewPaletted(image.Rect(0, 0, 8, 8), color.Palette{color.Black, color.White})
		frame.SetColorIndex(x, 0, 1)
		animation.Image = append(animation.Image, frame)
	}
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, &animation); err != nil {
		t.Fatal(err)
	}
	return base64.StdEncoding.EncodeToString(file.Bytes())
}

func TestWhatIsSentAgainKeepsItsPlaceInAnAnimation(t *testing.T) {
	dot := movingDot(t, playForEver)
	// Each form has a %d, for a number that does not bear on the animation.
	for name, form := range map[string]string{
		"a frame":             `frame {"image":"` + dot + `","id":%d}`,
		"an image alone":      `text {"image":"` + dot + `","ttl":6%d}`,
		"an image and a bar":  `text {"image":"` + dot + `","progress":50.0%d}`,
		"an image and scroll": `text {"id":%d,"image":"` + dot + `","text":"a b c","speed":100}`,
		"a page":              `page/a {"image":"` + dot + `","order":%d}`,
		"an effect's page":    `page/a {"effect":"plasma","duration":%d}`,
		"a notification":      `notify {"image":"` + dot + `","name":"n","sticky":true,"priority":%d}`,
	} {
		t.Run(name, func(t *testing.T) {
			resent, left := newStage(t).do(fmt.Sprintf(form, 1)), newStage(t).do(fmt.Sprintf(form, 1))
			for n := 2; n < 8; n++ {
				resent.wait(1.1)
				left.wait(1.1)
				resent.do(fmt.Sprintf(form, n))
				equal(t, resent.picture.Levels, left.picture.Levels)
			}
		})
	}
}

func TestARestoredAnimationKeepsItsPlaceWhenItIsSentAgain(t *testing.T) {
	line := "frame " + movingDot(t, playForEver)
	s := newStage(t).do(line)
	s.wait(1.2)
	want := slices.Clone(s.picture.Levels)
	s.restart()
	equal(t, s.do(line).picture.Levels, want)
}

func TestAnAnimationStartsAgain(t *testing.T) {
	once, looping := movingDot(t, playOnce), movingDot(t, playForEver)
	first := newStage(t).do("frame " + once).picture.Levels
	for name, lines := range map[string][2]string{
		"once it has ended":     {"frame " + once, "frame " + once},
		"if it is another file": {"frame " + looping, "frame " + once},
		"at the time in its at": {`frame {"image":"` + looping + `"}`, fmt.Sprintf(`frame {"image":%q,"at":%d}`, looping, epoch.Unix()+5)},
	} {
		s := newStage(t).do(lines[0])
		s.wait(5)
		if slices.Equal(s.picture.Levels, first) || !slices.Equal(s.do(lines[1]).picture.Levels, first) {
			t.Errorf("it does not start again %s", name)
		}
	}
}

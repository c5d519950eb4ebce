package picture

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(tb testing.TB, data []byte) *Image {
	tb.Helper()
	img, err := OpenImage(data)
	if err != nil {
		tb.Fatal(err)
	}
	return img
}

func encode(tb testing.TB, write func(*bytes.Buffer) error) []byte {
	tb.Helper()
	var b bytes.Buffer
	if err := write(&b); err != nil {
		tb.Fatal(err)
	}
	return b.Bytes()
}

func encodePNG(tb testing.TB, m image.Image) []byte {
	return encode(tb, func(b *bytes.Buffer) error { return png.Encode(b, m) })
}

func encodeJPEG(tb testing.TB, m image.Image) []byte {
	return encode(tb, func(b *bytes.Buffer) error { return jpeg.Encode(b, m, &jpeg.Options{Quality: 100}) })
}

func encodeGIF(tb testing.TB, g *gif.GIF) []byte {
	return encode(tb, func(b *bytes.Buffer) error { return gif.EncodeAll(b, g) })
}

// strip is a GIF frame of one row, from column x, in which a dot is transparent.
func strip(x int, dots string) *image.Paletted {
	m := image.NewPaletted(image.Rect(x, 0, x+len(dots), 1), color.Palette{
		color.RGBA{}, color.RGBA{R: 255, A: 255}, color.RGBA{G: 255, A: 255}, color.RGBA{B: 255, A: 255},
	})
	for i, dot := range dots {
		m.Pix[i] = uint8(strings.IndexRune(".RGB", dot))
	}
	return m
}

// blinker is red for 0.1 s, by having no delay, and then green for 0.2 s.
func blinker(loops int) *gif.GIF {
	return &gif.GIF{Image: []*image.Paletted{strip(0, "R"), strip(0, "G")}, Delay: []int{0, 20}, LoopCount: loops}
}

func dotsOnAScreen(frames, side int) *gif.GIF {
	return &gif.GIF{
		Image:    slices.Repeat([]*image.Paletted{strip(0, "R")}, frames),
		Delay:    make([]int, frames),
		Disposal: bytes.Repeat([]byte{gif.DisposalPrevious}, frames),
		Config:   image.Config{Width: side, Height: side},
	}
}

func TestStillImages(t *testing.T) {
	one, two := image.Rect(0, 0, 1, 1), image.Rect(0, 0, 2, 1)
	grey := &image.Gray{Pix: []byte{100}, Stride: 1, Rect: one}
	deep := &image.NRGBA64{Pix: []byte{0x12, 0x34, 0, 1, 0, 0, 255, 255}, Stride: 8, Rect: one}
	halfClear := &image.NRGBA{Pix: []byte{0, 200, 0, 255, 255, 255, 255, 0}, Stride: 8, Rect: two}
	for name, tt := range map[string]struct {
		data  []byte
		color bool
		want  Pixel
	}{
		"16 bits are kept":     {encodePNG(t, deep), true, Pixel{R: 0x1234, G: 1}},
		"grey PNG is ink":      {encodePNG(t, grey), true, Pixel{Ink: 25700}},
		"grey JPEG is ink":     {encodeJPEG(t, grey), true, Pixel{Ink: 25700}},
		"colour JPEG":          {encodeJPEG(t, &image.RGBA{Pix: []byte{9, 9, 9, 255}, Stride: 4, Rect: one}), true, RGB(9, 9, 9)},
		"transparent averages": {encodePNG(t, halfClear), true, Pixel{G: 25700}},
		"mono takes luma":      {encodeGIF(t, dotsOnAScreen(1, 1)), false, Pixel{19595, 19595, 19595, 0}},
	} {
		c, ok := must(open(t, tt.data).Content(Format{1, 1, tt.color})).(*Canvas)
		if !ok || c.Pix[0] != tt.want {
			t.Errorf("%s: got %v, want %v", name, c, tt.want)
		}
	}
}

func TestOptimisedGIFLeavesNoTrails(t *testing.T) {
	f := Format{4, 1, true}
	content := must(open(t, encodeGIF(t, &gif.GIF{
		Image:    []*image.Paletted{strip(0, "RRRR"), strip(1, "G.G"), strip(2, "B"), strip(0, "G")},
		Delay:    []int{100, 100, 100, 100},
		Disposal: []byte{gif.DisposalNone, gif.DisposalPrevious, gif.DisposalBackground, gif.DisposalNone},
	})).Content(f))
	for second, want := range []string{"RRRR", "RGRG", "RRBR", "GR.R", "RRRR"} {
		c, _ := show(content, f, time.Duration(second)*time.Second)
		wantArt(t, c, want)
	}
}

func TestGIFTiming(t *testing.T) {
	f := Format{1, 1, true}
	for _, tt := range []struct {
		loops    int
		ms, next time.Duration
		want     string
	}{
		{0, -50, 100, "R"}, {0, 99, 100, "R"}, {0, 100, 300, "G"}, {0, 3000, 3100, "R"},
		{-1, 0, 100, "R"}, {-1, 100, 0, "G"}, {-1, 3000, 0, "G"},
		{1, 300, 400, "R"}, {1, 400, 0, "G"}, {1, 600, 0, "G"},
	} {
		c, next := show(must(open(t, encodeGIF(t, blinker(tt.loops))).Content(f)), f, tt.ms*time.Millisecond)
		if art(c) != tt.want || next != tt.next*time.Millisecond {
			t.Errorf("%+v: got %s until %v", tt, art(c), next)
		}
	}
}

func TestImageLimits(t *testing.T) {
	// Frames that only claim their size: the limit has to come before decoding.
	claimed := func(frames int) []byte {
		frame := ",\x00\x00\x00\x00\xd0\x07\xd0\x07\x00\x02\x00" // 2000×2000
		return []byte("GIF89a\xd0\x07\xd0\x07\x00\x00\x00" + strings.Repeat(frame, frames) + ";")
	}
	small := encodeJPEG(t, image.NewGray(image.Rect(0, 0, 8, 8)))
	for want, data := range map[string][]byte{
		"2049×1, and the limit is 2048×2048": encodePNG(t, image.NewGray(image.Rect(0, 0, 2049, 1))),
		"1×2049":                             encodeJPEG(t, image.NewGray(image.Rect(0, 0, 1, 2049))),
		"2049×2049":                          encodeGIF(t, dotsOnAScreen(1, 2049)),
		"1001 frames":                        encodeGIF(t, dotsOnAScreen(1001, 1)),
		"20000000 pixels":                    claimed(5),
		"101 scans":                          append(small, strings.Repeat("\xff\xda", 100)...),
	} {
		if _, err := OpenImage(data); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if got := open(t, claimed(4)).Pixels; got != 16_000_000 {
		t.Errorf("counted %d pixels", got)
	}
	content := must(open(t, encodeGIF(t, dotsOnAScreen(1000, 2048))).Content(Format{16, 12, true}))
	if frames := content.(*animation).frames; len(frames) != 1000 || frames[0].size() != image.Pt(12, 12) {
		t.Errorf("kept %d frames of %v", len(frames), frames[0].size())
	}
}

func TestCutImagesAreRefused(t *testing.T) {
	m := strip(0, "RGB")
	for _, data := range [][]byte{encodePNG(t, m), encodeJPEG(t, m), encodeGIF(t, blinker(0))} {
		for n := range data {
			img, err := OpenImage(data[:n])
			if err == nil {
				_, err = img.Content(Format{1, 1, true})
			}
			if err == nil {
				t.Errorf("took %d of the %d bytes of %q", n, len(data), data[:4])
			}
		}
	}
}

func FuzzImage(f *testing.F) {
	f.Add(encodePNG(f, strip(0, "R.B")))
	f.Add(encodeJPEG(f, strip(0, "RGB")))
	f.Add(encodeGIF(f, blinker(2)))
	f.Add(encodeGIF(f, dotsOnAScreen(3, 20)))
	f.Fuzz(func(_ *testing.T, data []byte) {
		img, err := OpenImage(data)
		if err != nil {
			return
		}
		_, _ = img.Still(allSizes[1])
		if content, err := img.Content(allSizes[1]); err == nil {
			show(content, allSizes[2], time.Second)
		}
	})
}

func BenchmarkLargestImages(b *testing.B) {
	full := &gif.GIF{Delay: make([]int, 4), Disposal: bytes.Repeat([]byte{gif.DisposalPrevious}, 4)}
	frame := image.NewPaletted(image.Rect(0, 0, 2000, 2000), color.Palette{color.White})
	full.Image = slices.Repeat([]*image.Paletted{frame}, 4)
	for name, data := range map[string][]byte{
		"PNG":             encodePNG(b, image.NewNRGBA64(image.Rect(0, 0, 2048, 2048))),
		"JPEG":            encodeJPEG(b, image.NewRGBA(image.Rect(0, 0, 2048, 2048))),
		"GIF tiny frames": encodeGIF(b, dotsOnAScreen(1000, 2048)),
		"GIF full frames": encodeGIF(b, full),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(open(b, data).Content(Format{16, 12, true}))
			}
		})
	}
}

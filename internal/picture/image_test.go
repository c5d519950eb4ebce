package picture

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"hash/crc32"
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
		c, _ := renderAt(content, f, time.Duration(second)*time.Second)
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
		c, next := renderAt(must(open(t, encodeGIF(t, blinker(tt.loops))).Content(f)), f, tt.ms*time.Millisecond)
		if art(c) != tt.want || next != tt.next*time.Millisecond {
			t.Errorf("%+v: got %s until %v", tt, art(c), next)
		}
	}
}

func TestAnimationsKeepOnlySmallFrames(t *testing.T) {
	content := must(open(t, encodeGIF(t, dotsOnAScreen(1000, 4000))).Content(Format{16, 12, true}))
	if frames := content.(*animation).frames; len(frames) != 1000 || frames[0].size() != image.Pt(12, 12) {
		t.Errorf("kept %d frames of %v", len(frames), frames[0].size())
	}
}

func TestSmallImagesGrowByAWholeNumber(t *testing.T) {
	for width, want := range map[int]string{4: "RGRG", 7: ".RGRG..", 8: "RRGGRRGG", 11: ".RRGGRRGG.."} {
		f := Format{width, 2, true}
		c, _ := renderAt(must(open(t, encodePNG(t, strip(0, "RGRG"))).Content(f)), f, 0)
		if got := art(c)[:width]; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// withChunks puts chunks, each its kind and then its body, behind the header of a PNG.
func withChunks(file []byte, chunks ...string) []byte {
	const headerEnd = 33
	out := slices.Clone(file[:headerEnd])
	for _, c := range chunks {
		out = append(binary.BigEndian.AppendUint32(out, uint32(len(c)-4)), c...)
		out = binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE([]byte(c)))
	}
	return append(out, file[headerEnd:]...)
}

func TestImagesStandUpright(t *testing.T) {
	stored := strip(0, "RRGGBB"+"RRGGBB"+"....RR"+"....RR")
	stored.Rect, stored.Stride = image.Rect(0, 0, 6, 4), 6
	for tag, want := range map[byte][]string{
		1: {"RGB", "..R"}, 2: {"BGR", "R.."}, 3: {"R..", "BGR"}, 4: {"..R", "RGB"},
		5: {"R.", "G.", "BR"}, 6: {".R", ".G", "RB"}, 7: {"RB", ".G", ".R"}, 8: {"BR", "G.", "R."},
	} {
		exif := "MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(tag) + "\x00\x00"
		img, f := open(t, withChunks(encodePNG(t, stored), "eXIf"+exif)), Format{len(want[0]), len(want), true}
		if img.Size() != f.size().Mul(2) {
			t.Errorf("orientation %d has the size %v", tag, img.Size())
		}
		wantArt(t, must(img.Still(f)), strings.Join(want, " "))
	}
}

func TestAnimatedPNGPlays(t *testing.T) {
	const keep, background, previous, replace, over = 0, 1, 2, 0, 1
	red, green, halfBlue := "\xff\x00\x00\xff", "\x00\xff\x00\xff", "\x00\x00\xff\x80"
	chunks := []string{"acTL\x00\x00\x00\x05\x00\x00\x00\x01"}
	frame := func(x, disposal, blend byte, pixels string) {
		control := []byte{7: byte(len(pixels) / 4), 11: 1, 15: x, 21: 1, 23: 1, 24: disposal, 25: blend}
		data := encode(t, func(b *bytes.Buffer) error {
			w := zlib.NewWriter(b)
			must(w.Write([]byte("\x00" + pixels)))
			return w.Close()
		})
		chunks = append(chunks, "fcTL"+string(control), "fdAT\x00\x00\x00\x00"+string(data))
	}
	frame(0, keep, replace, red+red)
	frame(1, previous, over, halfBlue)
	frame(0, previous, replace, halfBlue)
	frame(0, background, over, green)
	frame(1, keep, over, green)
	// The image for programs that know no APNG is no part of this animation.
	file := withChunks(encodePNG(t, image.NewNRGBA(image.Rect(0, 0, 2, 1))), chunks...)

	f, r, g := Format{2, 1, true}, RGB(255, 0, 0), RGB(0, 255, 0)
	content := must(open(t, file).Content(f))
	for second, want := range [][]Pixel{{r, r}, {r, RGB(127, 0, 128)}, {RGB(0, 0, 128), r}, {g, r}, {{}, g}, {{}, g}} {
		if c, _ := renderAt(content, f, time.Duration(second)*time.Second); !slices.Equal(c.Pix, want) {
			t.Errorf("after %d s: got %v, want %v", second, c.Pix, want)
		}
	}
}

func TestACutAnimationPlaysItsWholeFrames(t *testing.T) {
	file := encodeGIF(t, &gif.GIF{Image: []*image.Paletted{strip(0, "RG"), strip(0, "GB"), strip(0, "BR")}, Delay: []int{9, 9, 9}})
	for missing, want := range map[int]int{1: 3, 2: 3, 4: 2} {
		if a := must(open(t, file[:len(file)-missing]).animation(Format{2, 1, true})); len(a.frames) != want {
			t.Errorf("without %d bytes it has %d frames, want %d", missing, len(a.frames), want)
		}
	}
}

func TestAFrameIsCroppedToTheScreen(t *testing.T) {
	file := encodeGIF(t, &gif.GIF{
		Image: []*image.Paletted{strip(0, "RR"), strip(1, "GBB"), strip(3, "B")}, Delay: []int{100, 100, 100},
		Disposal: []byte{0, gif.DisposalBackground, gif.DisposalBackground}, Config: image.Config{Width: 4, Height: 1},
	})
	file[6] = 2 // The screen's width.
	f := Format{2, 1, true}
	for second, want := range []string{"RR", "RG", "R."} {
		c, _ := renderAt(must(open(t, file).Content(f)), f, time.Duration(second)*time.Second)
		wantArt(t, c, want)
	}
}

func TestAnImageIsDecodedOnceForEachFormat(t *testing.T) {
	img := open(t, encodeGIF(t, blinker(0)))
	first := must(img.animation(Format{4, 4, true}))
	if must(img.animation(Format{4, 4, true})) != first || must(img.animation(Format{4, 4, false})) == first {
		t.Error("a colour panel must share with its like, and not with a mono one")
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
			renderAt(content, allSizes[2], time.Second)
		}
	})
}

// BenchmarkLargeImages gives the time for each pixel, which must not grow with their number.
func BenchmarkLargeImages(b *testing.B) {
	for _, side := range []int{1303, 4120} {
		r := image.Rect(0, 0, side, side)
		frame := image.NewPaletted(r, color.Palette{color.White})
		for name, data := range map[string][]byte{
			"PNG":             encodePNG(b, image.NewNRGBA64(r)),
			"JPEG":            encodeJPEG(b, image.NewRGBA(r)),
			"GIF tiny frames": encodeGIF(b, dotsOnAScreen(1000, side)),
			"GIF full frames": encodeGIF(b, &gif.GIF{Image: slices.Repeat([]*image.Paletted{frame}, 7), Delay: make([]int, 7)}),
		} {
			b.Run(fmt.Sprintf("%s/%d", name, side), func(b *testing.B) {
				for b.Loop() {
					must(open(b, data).Content(Format{16, 12, true}))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(open(b, data).Pixels), "ns/pixel")
			})
		}
	}
}

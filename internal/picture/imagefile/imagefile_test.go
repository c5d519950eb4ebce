package imagefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// decode returns each frame by itself, on a transparent screen.
func decode(data string) (frames []*image.RGBA64, err error) {
	f, err := Open([]byte(data))
	if err != nil {
		return nil, err
	}
	for _, frame := range f.Frames {
		m := image.NewRGBA64(image.Rectangle{Max: f.Size})
		if err := frame.Decode(painter(m)); err != nil {
			return nil, err
		}
		frames = append(frames, m)
	}
	return frames, nil
}

func painter(m *image.RGBA64) func(Row) {
	return func(row Row) {
		for i, c := range row.Pix {
			m.SetRGBA64(row.X+i*row.Step, row.Y, c)
		}
	}
}

// art spells frames, with spaces between rows and bars between frames. K is black, and a dot transparent.
func art(frames []*image.RGBA64) string {
	signs := map[color.RGBA64]string{
		{}: ".", opaque(0, 0, 0): "K", opaque(255, 255, 255): "W", opaque(255, 0, 0): "R", opaque(0, 255, 0): "G", opaque(0, 0, 255): "B",
	}
	var all []string
	for _, m := range frames {
		rows := make([]string, m.Rect.Dy())
		for y := range rows {
			for x := range m.Rect.Dx() {
				rows[y] += (signs[m.RGBA64At(x, y)] + "?")[:1]
			}
		}
		all = append(all, strings.Join(rows, " "))
	}
	return strings.Join(all, "|")
}

type sample struct{ file, want string }

func samples() map[string]sample {
	gif, rg := gifHeader(2, 1), gifFrame(2, 1, 0, 0, 1)
	indexed, pixels := pngHeader(2, 1, 8, pngIndexed, 0)+chunk("PLTE", "\xff\x00\x00\x00\xff\x00"), chunk("IDAT", deflate("\x00\x00\x01"))
	grey, white, end := pngHeader(2, 1, 1, pngGrey, 0), chunk("IDAT", deflate("\x00\xff")), chunk("IEND", "")
	photo := encodeJPEG(image.NewRGBA(image.Rect(0, 0, 2, 1)))
	red, blue := color.NRGBA{R: 255, A: 255}, color.NRGBA{B: 255, A: 255}
	webpFrame := func(x byte, c color.NRGBA) string {
		return riff("ANMF", pack(littleEndian, x/2, [5]byte{}, webpSize(1, 1), "\xfa\x00\x00\x00", losslessWebP(1, 1, c)))
	}
	return map[string]sample{
		"GIF":                           {gif + rg + ";", "RG"},
		"GIF, interlaced":               {gifHeader(1, 5) + gifFrame(1, 5, 0x40, 0, 1, 2, 3, 3) + ";", "R W B W G"},
		"GIF without its trailer":       {gif + rg, "RG"},
		"GIF without its last 2 bytes":  {gif + rg[:len(rg)-1], "RG"},
		"GIF with junk for a trailer":   {gif + rg + "junk", "RG"},
		"GIF with padding":              {gif + rg + "\x00" + rg + ";", "RG|RG"},
		"GIF with an unknown extension": {gif + "!\x42\x02ab\x00" + rg + ";", "RG"},
		"GIF with too few pixels":       {gif + gifFrame(2, 1, 0, 2) + ";", "B."},
		"GIF with too many pixels":      {gif + gifFrame(2, 1, 0, 2, 3, 0) + ";", "BW"},
		"GIF with an index too high":    {gif + gifFrame(2, 1, 0, 7, 0) + ";", "KR"},
		"GIF with a screen of no size":  {gifHeader(0, 0) + rg + ";", "RG"},
		"GIF with codes of one bit":     {gifHeader(5, 1) + gifCodes(5, 1, "10 00 100 001 001 011") + ";", "RRRGG"},
		"GIF with a long control block": {gif + "!\xf9\x05\x01\x00\x00\x01?\x00" + rg + ";", "R."},

		"PNG with no end":              {indexed + pixels, "RG"},
		"PNG with a damaged comment":   {indexed + "\x00\x00\x00\x01tEXta????" + pixels + end, "RG"},
		"PNG with too many pixels":     {indexed + chunk("IDAT", deflate("\x00\x01\x09more")) + end, "GK"},
		"PNG with a transparent index": {indexed + chunk("tRNS", "\x00") + pixels + end, ".G"},
		"PNG with a transparent grey":  {grey + chunk("tRNS", "\x00\x01") + white + end, ".."},
		"PNG with a transparent colour": {pngHeader(2, 1, 8, pngRGB, 0) + chunk("tRNS", "\x00\xff\x00\x00\x00\x00") +
			chunk("IDAT", deflate("\x00\xff\x00\x00\x00\x00\xff")), ".B"},
		"APNG":                       {grey + chunk("acTL", "12345678") + white + apngFrame(2, 1) + apngFrame(1, 1) + end, "WW|W."},
		"APNG with a frame too wide": {grey + chunk("acTL", "12345678") + white + apngFrame(1, 1) + apngFrame(3, 1) + end, "W."},

		"JPEG with no end":           {photo[:len(photo)-2], "KK"},
		"JPEG with a video after it": {photo + strings.Repeat("\xff\xda", 2*maxScans), "KK"},
		"JPEG from a webcam":         {strings.Replace(photo, segment(jpegHuffman, string(standardHuffmanTables())), "", 1), "KK"},

		"WebP, lossless":           {riff("RIFF", "WEBP"+losslessWebP(2, 1, red)), "RR"},
		"WebP with a wrong length": {"RIFF\xff\xff\x00\x00WEBP" + losslessWebP(2, 1, red), "RR"},
		"WebP, lossy":              {riff("RIFF", "WEBP"+blackLossyWebP), "KKK KKK KKK"},
		"WebP with alpha":          {extendedWebP(3, 3, riff("ALPH", "\x00\xff\x00\x00\x00\xff\x00\x00\x00\xff")+blackLossyWebP), "K.. .K. ..K"},
		"WebP, horizontal":         {extendedWebP(3, 3, riff("ALPH", "\x04\xff\x01\x00\x01\xff\x01\x00\x00\xff")+blackLossyWebP), "K.. .K. ..K"},
		"WebP, vertical":           {extendedWebP(3, 3, riff("ALPH", "\x08\xff\x01\x00\x01\xff\x00\x00\x01\xff")+blackLossyWebP), "K.. .K. ..K"},
		"WebP, gradient":           {extendedWebP(3, 3, riff("ALPH", "\x0c\xff\x01\x00\x01\xff\x01\x00\x01\xff")+blackLossyWebP), "K.. .K. ..K"},
		"WebP, animated":           {extendedWebP(3, 1, webpFrame(0, red)+webpFrame(2, blue)), "R..|..B"},

		"BMP, 24 bits":  {bmpFile(1, 2, 24, bmpPlain, "", "\xff\x00\x00?\x00\x00\xff?"), "R B"},
		"BMP, top down": {bmpFile(1, -2, 24, bmpPlain, "", "\xff\x00\x00?\x00\x00\xff"), "B R"},
		"BMP, 32 bits":  {bmpFile(1, 1, 32, bmpPlain, "", "\x00\xff\x00\x00"), "G"},
		"BMP, RGB555":   {bmpFile(2, 1, 16, bmpPlain, "", "\x00\x7c\xff\x7f"), "RW"},
		"BMP, RGB565":   {bmpFile(2, 1, 16, bmpMasks, pack(littleEndian, []uint32{0xF800, 0x7E0, 0x1F}), "\x00\xf8\xe0\x07"), "RG"},
		"BMP, alpha":    {bmpFile(2, 1, 16, bmpAlphaMasks, pack(littleEndian, []uint32{0xF00, 0xF0, 0xF, 0xF000}), "\x0f\xf0\xff\x0f"), "B."},
		"BMP, no alpha": {bmpFile(2, 1, 16, bmpAlphaMasks, pack(littleEndian, []uint32{0xF00, 0xF0, 0xF, 0xF000}), "\x0f\x00\xff\x0f"), "BW"},
		"BMP, 1 bit":    {bmpFile(3, 1, 1, bmpPlain, bmpColors[:8], "\xa0???"), "GRG"},
		"BMP, RLE8":     {bmpFile(4, 3, 8, bmpRLE8, bmpColors, "\x09\x01\x00\x00\x00\x03\x00\x01\x02?\x00\x02\x00\x01\x01\x02\x00\x01"), "...B RGB. GGGG"},
		"BMP, RLE4":     {bmpFile(6, 1, 4, bmpRLE4, bmpColors, "\x03\x01\x00\x03\x21\x00"), "RGRBGR"},
	}
}

func TestSamples(t *testing.T) {
	for name, s := range samples() {
		if frames, err := decode(s.file); err != nil || art(frames) != s.want {
			t.Errorf("%s: got %q, %v; want %q", name, art(frames), err, s.want)
		}
	}
}

func TestDelays(t *testing.T) {
	for name, want := range map[string]time.Duration{"GIF with padding": 100, "APNG": 250, "WebP, animated": 250} {
		if got := must(Open([]byte(samples()[name].file))).Frames[1].Delay; got != want*time.Millisecond {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestACutStillIsWholeOrRefused(t *testing.T) {
	for name, s := range samples() {
		for n := range len(s.file) {
			frames, err := decode(s.file[:n])
			if err == nil && art(frames) != s.want && !strings.Contains(s.want, "|") && !strings.Contains(name, "APNG") {
				t.Errorf("%s: %d of its %d bytes show %q", name, n, len(s.file), art(frames))
			}
		}
	}
}

func TestAGIFMayLackItsLastTenth(t *testing.T) {
	// With a clear code before each pixel, all codes have 3 bits.
	green := func(pixels int) string { return strings.Repeat("100 001 ", pixels) }
	cutShort := func(frame string) string { return frame[:len(frame)-1] }
	for frame, want := range map[string]string{
		cutShort(gifCodes(20, 2, green(18)+"100")): strings.Repeat("G", 18) + "..",
		gifCodes(20, 2, green(18)+"111") + ";":     strings.Repeat("G", 18) + "..",
		cutShort(gifCodes(20, 2, green(16))):       "cut short",
		gifCodes(20, 2, green(16)+"111") + ";":     "invalid code",
	} {
		frames, err := decode(gifHeader(20, 1) + frame)
		if got := fmt.Sprint(art(frames), err); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOrientationIsFoundInEachFormat(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 1, 1))
	for _, order := range []binary.ByteOrder{littleEndian, bigEndian} {
		for tag := range uint16(10) {
			var want Orientation
			if tag <= 8 {
				want = exifOrientations[tag]
			}
			block := exif(order, tag)
			for _, file := range []string{
				"\xff\xd8" + segment(jpegEXIF, "XMP") + segment(jpegEXIF, exifPrefix+block) + encodeJPEG(m)[2:],
				strings.TrimSuffix(encodePNG(m), chunk("IEND", "")) + chunk("eXIf", block),
				extendedWebP(3, 3, blackLossyWebP+riff("EXIF", block)),
				extendedWebP(3, 3, blackLossyWebP+riff("EXIF", exifPrefix+block)),
			} {
				if got := must(Open([]byte(file))).Orientation; got != want {
					t.Errorf("%.4q with %d: got %+v", file, tag, got)
				}
			}
		}
	}
}

// The files only claim their sizes: a limit has to come before decoding.
func TestLimits(t *testing.T) {
	png := func(width, height uint32) string { return pngHeader(width, height, 8, pngGrey, 0) + chunk("IDAT", "") }
	gif := func(width, height uint16, frames int) string {
		return gifHeader(0, 0) + strings.Repeat(gifFrame(width, height, 0), frames)
	}
	apng := pngHeader(4000, 4000, 8, pngGrey, 0) + chunk("acTL", "12345678") + chunk("IDAT", "")
	for want, file := range map[string]string{
		"17001×1000, and the limit is 17 million pixels": png(17001, 1000),
		"1073741823×1073741823":                          png(1<<32-1, 1<<32-1),
		"65536×1, and the limit is 65535 a side":         png(65536, 1),
		"5000×4000":     claimedJPEG(jpegBaseline, 5000, 4000, 1),
		"101 scans":     claimedJPEG(jpegProgressive, 8, 8, 101),
		"9000×9000":     riff("RIFF", "WEBP"+losslessWebP(9000, 9000, color.NRGBA{})),
		"animated WebP": extendedWebP(2049, 2048, strings.Repeat(riff("ANMF", string(make([]byte, 16))), 2)),
		"6000×6000":     bmpFile(6000, -6000, 8, bmpRLE8, bmpColors, "\x00\x01"),
		"65535×65535":   gif(65535, 65535, 1),
		"1001 frames":   gif(1, 1, 1001),
		"128400000 pixels, and the limit is 128 million": gif(400, 321, 1000),
		"1002 frames":      apng + strings.Repeat(apngFrame(1, 1), 1002),
		"144000000 pixels": apng + strings.Repeat(apngFrame(4000, 4000), 9),
	} {
		if _, err := Open([]byte(file)); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, file := range map[int]string{17_000_000: png(17000, 1000), 128_000_000: gif(400, 320, 1000)} {
		if got := must(Open([]byte(file))).Pixels(); got != want {
			t.Errorf("counted %d pixels, want %d", got, want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	rg := gifFrame(2, 1, 0, 0, 1)
	for file, want := range map[string]string{
		"\uFEFF<?xml version='1.0'?>\n<svg/>":                           "SVG is not supported; convert it to PNG",
		"<!DOCTYPE html><html><svg/>":                                   "HTML",
		pack(littleEndian, []uint16{0, 1, 1, 8, 0, 1, 32, 9, 0, 22, 0}): "ICO",
		"\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic":              "HEIC",
		"\x00\x00\x00\x18ftypmif1\x00\x00\x00\x00mif1avif":              "AVIF",
		"\x00\x00\x00\x10ftypisom\x00\x00\x00\x00avif":                  "MP4",
		"II*\x00\x08\x00\x00\x00":                                       "TIFF",
		"\xff\x0a\x00":                                                  "JPEG XL",
		"hello":                                                         "not a PNG, JPEG, GIF, WebP or BMP",

		claimedJPEG(0xC9, 8, 8, 1):                                   "arithmetic-coded JPEG is not supported",
		bmpFile(1, 1, 0, 4, "", "?"):                                 "compression 4 is not supported",
		gifHeader(2, 1) + rg[:len(rg)-3]:                             "broken GIF image: it is cut short",
		pngHeader(1, 1, 8, pngGrey, 0) + "\x00\x00\x00\x01IDATa????": "IDAT chunk has a wrong checksum",
		extendedWebP(1, 1, losslessWebP(9, 9, color.NRGBA{})):        "another size",
	} {
		if _, err := decode(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", file, err, want)
		}
	}
}

// TestPNGAgreesWithTheStandardDecoder fills every kind of PNG with noise, under random filters.
func TestPNGAgreesWithTheStandardDecoder(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	noise := func(n int) string {
		b := make([]byte, n)
		must(source.Read(b))
		return string(b)
	}
	for colorType, depths := range pngDepths {
		for _, depth := range depths {
			for interlace, passes := range [][]pngPass{{{0, 0, 1, 1}}, adam7} {
				width, height := 1+random.IntN(20), 1+random.IntN(20)
				var lines string
				for _, p := range passes {
					for y := p.y; y < height && p.x < width; y += p.dy {
						lines += string(rune(random.IntN(5))) + noise(divideUp(divideUp(width-p.x, p.dx)*depth*pngChannels[colorType], 8))
					}
				}
				file := pngHeader(uint32(width), uint32(height), byte(depth), colorType, byte(interlace))
				if colorType == pngIndexed {
					file += chunk("PLTE", noise(3<<depth)) + chunk("tRNS", noise(2))
				}
				file += chunk("IDAT", deflate(lines)[:5]) + chunk("IDAT", deflate(lines)[5:]) + chunk("IEND", "")
				got := must(decode(file))[0]
				if d := distance(got, must(png.Decode(strings.NewReader(file)))); d > 0 {
					t.Errorf("colour type %d, %d bits, interlace %d: off by %d", colorType, depth, interlace, d)
				}
			}
		}
	}
}

// distance returns the largest difference in a channel, of 255.
func distance(a, b image.Image) (most int) {
	for i := range a.Bounds().Dx() * a.Bounds().Dy() {
		x, y := i%a.Bounds().Dx(), i/a.Bounds().Dx()
		p, q := color.RGBAModel.Convert(a.At(x, y)).(color.RGBA), color.RGBAModel.Convert(b.At(x, y)).(color.RGBA)
		for _, d := range [...]int{int(p.R) - int(q.R), int(p.G) - int(q.G), int(p.B) - int(q.B), int(p.A) - int(q.A)} {
			most = max(most, d, -d)
		}
	}
	return most
}

// ownJPEG decodes without image/jpeg, to blocks of that side.
func ownJPEG(file string, side int) (*image.RGBA64, error) {
	f, err := Open([]byte(file))
	if err != nil {
		return nil, err
	}
	m := image.NewRGBA64(image.Rectangle{Max: f.Size})
	for s := range jpegSegments([]byte(file)) {
		if s.marker >= jpegBaseline && s.marker <= jpegProgressive {
			header, err := readJPEGFrameHeader(s)
			if err != nil {
				return nil, err
			}
			return m, decodeJPEG([]byte(file), header, side, painter(m))
		}
	}
	return m, nil
}

// progressiveJPEG is three grey blocks with a restart after the second, in a
// scan of high bits, one of other coefficients and one of the lowest bit.
var progressiveJPEG = claimedJPEG(jpegProgressive, 24, 8, 0) + segment(jpegQuantization, "\x00"+strings.Repeat("\x50", 64)) +
	segment(jpegHuffman, "\x00\x01"+strings.Repeat("\x00", 15)+"\x01"+"\x10\x01"+strings.Repeat("\x00", 15)+"\x00") +
	segment(jpegRestartInterval, "\x00\x02") +
	segment(jpegScan, "\x01\x01\x00\x00\x00\x01") + "\x5f\xff\xd0\x3f" +
	segment(jpegScan, "\x01\x01\x00\x01\x3f\x00") + "\x3f\xff\xd0\x7f" +
	segment(jpegScan, "\x01\x01\x00\x00\x00\x10") + "\x7f\xff\xd0\xff\x00" + "\xff\xd9"

func TestJPEGMeansAgreeWithTheStandardDecoder(t *testing.T) {
	// Flat tiles, whose means are their pixels, but for a faint texture that gives the other coefficients values.
	tiles, random := image.NewRGBA(image.Rect(0, 0, 70, 37)), rand.New(rand.NewPCG(1, 2))
	for i := range 70 * 37 {
		x, y := i%70, i/70
		tiles.SetRGBA(x, y, color.RGBA{R: uint8(x / 16 * 60), G: uint8(y/16*100 + random.IntN(4)), B: uint8((x/16 + y/16) * 40), A: 255})
	}
	grey := image.NewGray(tiles.Rect)
	draw.Draw(grey, grey.Rect, tiles, image.Point{}, draw.Src)
	for name, file := range map[string]string{"colour": encodeJPEG(tiles), "grey": encodeJPEG(grey), "progressive": progressiveJPEG} {
		if d := distance(must(ownJPEG(file, 1)), must(jpeg.Decode(strings.NewReader(file)))); d > 5 {
			t.Errorf("%s: off by %d", name, d)
		}
		if _, err := ownJPEG(file[:len(file)-4], 1); err == nil {
			t.Errorf("%s: took a file that is cut short", name)
		}
	}
}

func TestFullJPEGsAgreeWithTheStandardDecoder(t *testing.T) {
	noise := image.NewRGBA(image.Rect(0, 0, 37, 21))
	must(rand.NewChaCha8([32]byte{}).Read(noise.Pix))
	for name, file := range map[string]string{"baseline": encodeJPEG(noise), "restarts": progressiveJPEG, "refined": refinedJPEG} {
		if d := distance(must(ownJPEG(file, blockSide)), must(jpeg.Decode(strings.NewReader(file)))); d > 3 {
			t.Errorf("%s: off by %d", name, d)
		}
	}
}

func TestJPEGsOfRareSampling(t *testing.T) {
	// The four blocks of a 2×2 unit, declared as 1×4, lie below each other.
	square, tall := image.NewRGBA(image.Rect(0, 0, 16, 16)), image.NewGray(image.Rect(0, 0, 8, 32))
	must(rand.NewChaCha8([32]byte{}).Read(tall.Pix))
	for i := range 4 {
		draw.Draw(square, image.Rect(0, 0, 8, 8).Add(image.Pt(i%2*8, i/2*8)), tall, image.Pt(0, 8*i), draw.Src)
	}
	file := strings.Replace(encodeJPEG(square), "\x00\x10\x00\x10\x03\x01\x22", "\x00\x20\x00\x08\x03\x01\x14", 1)
	frames, err := decode(file)
	if err != nil {
		t.Fatal(err)
	}
	if d := distance(frames[0], tall); d > 3 {
		t.Errorf("off by %d", d)
	}
}

func FuzzDecode(f *testing.F) {
	for _, s := range samples() {
		f.Add([]byte(s.file))
	}
	f.Add([]byte(progressiveJPEG))
	f.Add([]byte(refinedJPEG))
	f.Add([]byte(extendedWebP(3, 3, blackLossyWebP+riff("EXIF", exif(littleEndian, 6)))))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(data)
		if err != nil || file.Pixels() > 1<<16 {
			return
		}
		for _, frame := range file.Frames {
			_ = frame.Decode(func(row Row) {
				last := image.Pt(row.X+(len(row.Pix)-1)*row.Step, row.Y)
				if len(row.Pix) > 0 && (!image.Pt(row.X, row.Y).In(frame.Bounds) || !last.In(frame.Bounds)) {
					t.Fatalf("painted up to %v, outside %v", last, frame.Bounds)
				}
			})
		}
		if file.Frames[0].format == "JPEG" {
			_, _ = ownJPEG(string(data), meanOnly)
			_, _ = ownJPEG(string(data), blockSide)
		}
	})
}

// FuzzPNG mends the checksums and the compression, which random changes would not get past.
func FuzzPNG(f *testing.F) {
	f.Add(uint8(3), uint8(2), uint8(8), uint8(pngRGB), true, "\x00\x01\x00\x02\x00\x03", "\x04\x01\x02\x03")
	f.Add(uint8(9), uint8(1), uint8(2), uint8(pngIndexed), false, "\x00", "\x03\x01\x02\x03")
	f.Fuzz(func(t *testing.T, width, height, depth, colorType uint8, interlaced bool, transparency, lines string) {
		file := pngHeader(uint32(width), uint32(height), depth, colorType, map[bool]byte{true: 1}[interlaced])
		if colorType == pngIndexed {
			file += chunk("PLTE", "abcdef")
		}
		file += chunk("tRNS", transparency) + chunk("IDAT", deflate(lines)) + chunk("IEND", "")
		_, err := decode(file)
		if _, strict := png.Decode(strings.NewReader(file)); strict == nil && err != nil {
			t.Errorf("refused what image/png takes: %v", err)
		}
	})
}

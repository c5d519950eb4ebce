package imagefile

import "bytes"

// HeadSize is how much of a file's start [Recognize] looks at.
const HeadSize = 1024

// signatures are tried in order. In magic, a ? matches any byte. A weak signature
// is so short that raw pixels may start with it by chance.
var signatures = []struct {
	format, magic string
	weak          bool
}{
	{format: "PNG", magic: pngMagic},
	{format: "JPEG", magic: "\xff\xd8\xff"},
	{format: "GIF", magic: "GIF8"},
	{format: "WebP", magic: "RIFF????WEBP"},
	{format: "BMP", magic: "BM?????????????\x00\x00\x00"},
	{format: "AVI video", magic: "RIFF????AVI "},
	{format: "WebM or Matroska video", magic: "\x1a\x45\xdf\xa3", weak: true},
	{format: "TIFF", magic: "II*\x00???\x00"},
	{format: "TIFF", magic: "MM\x00*\x00"},
	{format: "TIFF", magic: "II+\x00\x08\x00"},
	{format: "TIFF", magic: "MM\x00+\x00\x08"},
	{format: "JPEG XL", magic: "\x00\x00\x00\x0cJXL "},
	{format: "JPEG XL", magic: "\xff\x0a", weak: true},
	{format: "JPEG 2000", magic: "\x00\x00\x00\x0cjP  "},
	{format: "JPEG 2000", magic: "\xff\x4f\xff\x51", weak: true},
	{format: "Photoshop's PSD", magic: "8BPS\x00"},
	{format: "GIMP's XCF", magic: "gimp xcf"},
	{format: "PDF", magic: "%PDF-"},
	{format: "PostScript", magic: "%!PS-"},
	{format: "ICNS", magic: "icns\x00"},
	{format: "QOI", magic: "qoif\x00"},
	{format: "DDS", magic: "DDS |\x00"},
	{format: "XPM", magic: "/* XPM */"},
	{format: "XBM or C source", magic: "#define "},
	{format: "Netpbm (PBM, PGM or PPM)", magic: "P?\n", weak: true},
	{format: "a ZIP archive", magic: "PK\x03\x04", weak: true},
	{format: "a gzip archive or SVGZ", magic: "\x1f\x8b\x08", weak: true},
}

// Recognize reports whether data starts like an image file: either one that [Open]
// reads, or one that it refuses by the name of its format. It does not allocate.
func Recognize(data []byte) bool {
	_, certain := identify(data)
	return certain
}

// identify returns the name of the format, or "". The answer is not certain if it
// rests on a weak signature.
func identify(data []byte) (format string, certain bool) {
	const icoType, curType = 1, 2
	head := data[:min(len(data), HeadSize)]
	switch {
	case matches(head, "\x00\x00??ftyp"):
		return isoFormat(head), true
	case isIcon(head, icoType):
		return "ICO", true
	case isIcon(head, curType):
		return "CUR", true
	}
	for _, s := range signatures {
		if matches(head, s.magic) {
			return s.format, !s.weak
		}
	}
	markup := markupFormat(head)
	return markup, markup != ""
}

// markupFormat names the HTML or XML that head starts, or returns "".
func markupFormat(head []byte) string {
	text := bytes.TrimLeft(head, "\uFEFF \t\r\n")
	switch {
	case !matches(text, "<"):
		return ""
	case bytes.Contains(text, []byte("<html")), bytes.Contains(text, []byte("<HTML")):
		return "an HTML page"
	case bytes.Contains(text, []byte("<svg")), bytes.Contains(text, []byte("DOCTYPE svg")):
		return "SVG"
	case bytes.HasPrefix(text, []byte("<?xml")):
		return "SVG or other XML"
	}
	return ""
}

// matches reports whether data starts with magic, in which a ? is any byte.
func matches(data []byte, magic string) bool {
	if len(data) < len(magic) {
		return false
	}
	for i := range len(magic) {
		if magic[i] != '?' && magic[i] != data[i] {
			return false
		}
	}
	return true
}

// isoFormat tells apart the formats that share MP4's container, by the brands in its first box.
func isoFormat(head []byte) string {
	brands, _ := cut(head, int64(bigEndian.Uint32(head)))
	has := func(prefix string) bool { return bytes.Contains(brands, []byte(prefix)) }
	switch {
	case has("avif"), has("avis"):
		return "AVIF"
	case has("hei"), has("hev"), has("mif1"), has("msf1"):
		return "HEIC (HEIF)"
	default:
		return "MP4 or QuickTime video"
	}
}

// isIcon recognises a Windows icon or cursor. Its signature is mostly zeros, like a
// dark raw frame, so the first image must also start right after the directory.
func isIcon(head []byte, kind uint16) bool {
	const headerSize, entrySize = 6, 16
	if len(head) < headerSize+entrySize || littleEndian.Uint16(head) != 0 || littleEndian.Uint16(head[2:]) != kind {
		return false
	}
	count := uint32(littleEndian.Uint16(head[4:]))
	firstSize := littleEndian.Uint32(head[14:])
	firstOffset := littleEndian.Uint32(head[18:])
	return count > 0 && firstSize > 0 && firstOffset == headerSize+entrySize*count
}

package imagefile

import "bytes"

// HeadSize is how much of a file's start [Recognize] looks at.
const HeadSize = 1024

// signatures are tried in order. A ? matches any byte. A weak one is too short
// to tell a file from raw pixels.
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

// Recognize reports whether data starts as an image does, be its format one
// that [Open] reads or one that it refuses by name. It does not allocate.
func Recognize(data []byte) bool {
	_, certain := identify(data)
	return certain
}

func identify(data []byte) (format string, certain bool) {
	head := data[:min(len(data), HeadSize)]
	switch {
	case matches(head, "\x00\x00??ftyp"):
		return isoFormat(head), true
	case isIcon(head, 1):
		return "ICO", true
	case isIcon(head, 2):
		return "CUR", true
	}
	for _, s := range signatures {
		if matches(head, s.magic) {
			return s.format, !s.weak
		}
	}
	if text := bytes.TrimLeft(head, "\uFEFF \t\r\n"); matches(text, "<") {
		switch {
		case bytes.Contains(text, []byte("<html")), bytes.Contains(text, []byte("<HTML")):
			return "an HTML page", true
		case bytes.Contains(text, []byte("<svg")), bytes.Contains(text, []byte("DOCTYPE svg")):
			return "SVG", true
		case bytes.HasPrefix(text, []byte("<?xml")):
			return "SVG or other XML", true
		}
	}
	return "", false
}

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
	brands, _ := cut(head, int64(be.Uint32(head)))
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

// isIcon also checks that the first image follows the directory, since a dark
// raw frame may well start with the signature.
func isIcon(head []byte, kind uint16) bool {
	const headerSize, entrySize = 6, 16
	if len(head) < headerSize+entrySize || le.Uint16(head) != 0 || le.Uint16(head[2:]) != kind {
		return false
	}
	count, size, offset := uint32(le.Uint16(head[4:])), le.Uint32(head[14:]), le.Uint32(head[18:])
	return count > 0 && size > 0 && offset == headerSize+entrySize*count
}

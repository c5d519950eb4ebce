package imagefile

import (
	"bytes"
	"compress/lzw"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"slices"
	"strings"
)

// These make files byte by byte, as no encoder writes the flawed or the rare ones.

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// pack spells numbers of fixed size, and strings as they are.
func pack(order binary.ByteOrder, fields ...any) string {
	var b []byte
	for _, field := range fields {
		if s, ok := field.(string); ok {
			field = []byte(s)
		}
		b = must(binary.Append(b, order, field))
	}
	return string(b)
}

// gifHeader has the colours red, green, blue and white.
func gifHeader(width, height uint16) string {
	return pack(littleEndian, "GIF89a", width, height, "\x81\x00\x00", "\xff\x00\x00\x00\xff\x00\x00\x00\xff\xff\xff\xff")
}

func gifFrame(width, height uint16, flags byte, indices ...byte) string {
	var b bytes.Buffer
	w := lzw.NewWriter(&b, lzw.LSB, 3)
	must(w.Write(indices))
	w.Close()
	return pack(littleEndian, ",\x00\x00\x00\x00", width, height, flags, byte(3), byte(b.Len()), b.String(), byte(0))
}

// gifCodes is a frame of one row, from LZW codes that are given in binary.
func gifCodes(width uint16, codeSize byte, codes string) string {
	var packed []byte
	n := 0
	for code := range strings.FieldsSeq(codes) {
		for _, digit := range slices.Backward([]byte(code)) {
			if n%8 == 0 {
				packed = append(packed, 0)
			}
			packed[n/8] |= (digit - '0') << (n % 8)
			n++
		}
	}
	return pack(littleEndian, ",\x00\x00\x00\x00", width, uint16(1), byte(0), codeSize, byte(len(packed)), packed, byte(0))
}

func chunk(kind, body string) string {
	return pack(bigEndian, uint32(len(body)), kind, body, crc32.ChecksumIEEE([]byte(kind+body)))
}

func pngHeader(width, height uint32, depth, colorType, interlace byte) string {
	return pngMagic + chunk("IHDR", pack(bigEndian, width, height, depth, colorType, "\x00\x00", interlace))
}

func deflate(lines string) string {
	var b bytes.Buffer
	w := zlib.NewWriter(&b)
	must(w.Write([]byte(lines)))
	w.Close()
	return b.String()
}

func apngFrame(width, height uint32) string {
	return chunk("fcTL", pack(bigEndian, uint32(0), width, height, uint64(0), uint16(1), uint16(4), "\x00\x00")) +
		chunk("fdAT", "\x00\x00\x00\x00"+deflate("\x00\xff"))
}

func encodePNG(m image.Image) string {
	var b strings.Builder
	must(0, png.Encode(&b, m))
	return b.String()
}

func encodeJPEG(m image.Image) string {
	var b strings.Builder
	must(0, jpeg.Encode(&b, m, &jpeg.Options{Quality: 100}))
	return b.String()
}

func segment(marker byte, body string) string {
	return pack(bigEndian, "\xff", marker, uint16(2+len(body)), body)
}

// claimedJPEG has a header and empty scans.
func claimedJPEG(frameType byte, width, height uint16, scans int) string {
	return "\xff\xd8" + segment(frameType, pack(bigEndian, "\x08", height, width, "\x01\x01\x11\x00")) + strings.Repeat(segment(jpegScan, ""), scans)
}

// refinedJPEG is four grey blocks, of which two are flat, in the progressive scans that libjpeg writes.
var refinedJPEG = string(must(base64.StdEncoding.DecodeString(`
/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAYEBQYFBAYGBQYHBwYIChAKCgkJChQODwwQFxQYGBcUFhYaHSUfGhsjHBYWICwgIyYnKSopGR8tMC0oMCUoKSj/
wgALCAAIACABAREA/8QAFQABAQAAAAAAAAAAAAAAAAAABAD/2gAIAQEAAAABEKf/AP/EABgQAAIDAAAAAAAAAAAAAAAAAAABEBQx/9oACAEBAAEFAtcUj//E
AB8QAAIBAgcAAAAAAAAAAAAAAAEC8BAhETFBUWFysv/aAAgBAQAGPwLVi45xcemt1Fq5STb/xAAdEAAABQUAAAAAAAAAAAAAAAARIUGh8AABEIGR/9oACAEB
AAE/ITdhDcr7ORYiMgU//9oACAEBAAAAEP8A/8QAHBAAAQMFAAAAAAAAAAAAAAAAEVFhkQABEHHw/9oACAEBAAE/EOBo0shlHOqGAECAof/Z`)))

func riff(kind, body string) string {
	return pack(littleEndian, kind, uint32(len(body)), body, strings.Repeat("\x00", len(body)%2))
}

func webpSize(width, height uint32) string {
	return pack(littleEndian, width-1)[:3] + pack(littleEndian, height-1)[:3]
}

func extendedWebP(width, height uint32, chunks string) string {
	return riff("RIFF", "WEBP"+riff("VP8X", "\x00\x00\x00\x00"+webpSize(width, height))+chunks)
}

// losslessWebP is a chunk of one colour: each of its five codes has one symbol, which takes no bits.
func losslessWebP(width, height uint32, c color.NRGBA) string {
	codes := uint64(0)
	for i, symbol := range []uint8{c.G, c.R, c.B, c.A, 0} {
		codes |= (0b101 | uint64(symbol)<<3) << (3 + 11*i)
	}
	return riff("VP8L", pack(littleEndian, "\x2f", width-1|(height-1)<<14, codes))
}

// blackLossyWebP is a chunk of 3×3 pixels, as libwebp writes it.
var blackLossyWebP = riff("VP8 ", "\x30\x01\x00\x9d\x01\x2a\x03\x00\x03\x00\x00\x00\x00\x25\xa4\x00\x03\x70\x00\xfe\xff\xdf\x6e\xd4\x00\x00")

// bmpFile has a header of 40 bytes, and then the table: colours or masks.
func bmpFile(width, height int32, depth uint16, compression uint32, table, pixels string) string {
	header := pack(littleEndian, uint32(40), width, height, uint16(1), depth, compression, [20]byte{})
	return pack(littleEndian, "BM", uint64(0), uint32(14+len(header)+len(table)), header, table, pixels)
}

// bmpColors are red, green and blue.
const bmpColors = "\x00\x00\xff\x00" + "\x00\xff\x00\x00" + "\xff\x00\x00\x00"

func exif(order binary.ByteOrder, orientation uint16) string {
	return pack(order, map[binary.ByteOrder]string{littleEndian: "II", bigEndian: "MM"}[order], uint16(42), uint32(8), uint16(2),
		uint16(0x010F), [10]byte{}, uint16(0x0112), uint16(3), uint32(1), orientation, [6]byte{})
}

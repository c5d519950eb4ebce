package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"iter"
	"sync"
)

const (
	// maxScans bounds the work: each scan of a progressive JPEG is a pass over the
	// whole image, and may take only a few bytes. Encoders write about ten.
	maxScans = 100
	// maxWholeJPEG is the most pixels that are decoded in full, which takes up to
	// 24 bytes for each. A larger image is decoded at an eighth of its size, which
	// is still far more than a panel has.
	maxWholeJPEG = 2 << 20
)

// The markers, from table B.1 of ITU-T T.81.
const (
	jpegBaseline        = 0xC0 // the first of the frame types
	jpegProgressive     = 0xC2
	jpegHuffman         = 0xC4 // lies among the frame types, but is none
	jpegLastFrameType   = 0xCF
	jpegFirstRestart    = 0xD0
	jpegLastRestart     = 0xD7
	jpegEnd             = 0xD9
	jpegScan            = 0xDA
	jpegQuantization    = 0xDB
	jpegRestartInterval = 0xDD
	jpegJFIF            = 0xE0
	jpegEXIF            = 0xE1
	jpegAdobe           = 0xEE
)

// jpegSegment is a marker and the data that belongs to it.
type jpegSegment struct {
	marker byte
	body   []byte
	// coded is the compressed data that follows the body of a scan.
	coded []byte
	// end is the offset in the file of the first byte after the segment.
	end int
}

// jpegSegments yields the segments up to the end marker. What follows that is not
// part of the image: phones put whole videos there.
func jpegSegments(file []byte) iter.Seq[jpegSegment] {
	return func(yield func(jpegSegment) bool) {
		data := file[2:] // after the start marker
		for {
			data = data[nextJPEGMarker(data):]
			if len(data) < 4 || data[1] == jpegEnd {
				return
			}
			s := jpegSegment{marker: data[1]}
			length := int64(bigEndian.Uint16(data[2:])) // includes its own two bytes
			s.body, data = cut(data[4:], max(length-2, 0))
			if s.marker == jpegScan {
				s.coded, data = cut(data, int64(nextJPEGMarker(data)))
			}
			s.end = len(file) - len(data)
			if !yield(s) {
				return
			}
		}
	}
}

// nextJPEGMarker returns the offset of the first marker other than a restart, or
// len(data) if there is none.
func nextJPEGMarker(data []byte) int {
	for i := 0; ; i++ {
		skipped := bytes.IndexByte(data[i:], 0xFF)
		if skipped < 0 {
			return len(data)
		}
		i += skipped
		if i+1 == len(data) {
			return len(data)
		}
		// FF 00 is a data byte of FF, and FF FF is padding.
		marker := data[i+1]
		if marker != 0 && marker != 0xFF && !isRestart(marker) {
			return i
		}
	}
}

func isRestart(marker byte) bool { return marker >= jpegFirstRestart && marker <= jpegLastRestart }

func isFrameType(marker byte) bool {
	return marker >= jpegBaseline && marker <= jpegLastFrameType && marker != jpegHuffman
}

func readJPEG(f *File, data []byte) error {
	var frame jpegSegment
	var scans, endOfScans int
	var hasEXIF bool
	for s := range jpegSegments(data) {
		switch {
		case s.marker == jpegScan:
			scans++
			endOfScans = s.end
		case s.marker == jpegEXIF && !hasEXIF && matches(s.body, exifPrefix):
			f.Orientation = readOrientation(s.body)
			hasEXIF = true
		case isFrameType(s.marker) && frame.marker == 0:
			frame = s
		}
	}
	if scans == 0 {
		return errCutShort
	}
	header, err := readJPEGFrameHeader(frame)
	if err != nil {
		return err
	}
	if scans > maxScans {
		return fmt.Errorf("%w: it has %d scans, and the limit is %d; save it as a baseline JPEG", ErrTooLarge, scans, maxScans)
	}
	f.Size = header.size
	f.Grey = len(header.components) == jpegComponentSize
	f.addStill(func(paint func(Row)) error {
		if area(header.size) > maxWholeJPEG {
			return decodeJPEG(data, header, meanOnly, paint)
		}
		// image/jpeg is tried first. It refuses some valid files:
		// those with rare samplings, and most progressive ones with restart markers.
		m, err := decodeWithLibrary(data[:endOfScans])
		if err != nil {
			return decodeJPEG(data, header, blockSide, paint)
		}
		paintAll(header.size, m.(image.RGBA64Image).RGBA64At, paint)
		return nil
	})
	return nil
}

// decodeWithLibrary adds the end marker, which image/jpeg needs and a file may lack.
func decodeWithLibrary(upToEndOfScans []byte) (image.Image, error) {
	end := []byte{0xFF, jpegEnd}
	return jpeg.Decode(io.MultiReader(bytes.NewReader(upToEndOfScans), bytes.NewReader(end)))
}

// jpegComponentSize is the bytes for each component in a frame header: its id, its
// sampling and the number of its quantization table.
const jpegComponentSize = 3

// jpegFrameHeader is the segment that describes the whole image.
type jpegFrameHeader struct {
	size        image.Point
	progressive bool
	components  []byte
}

func readJPEGFrameHeader(frame jpegSegment) (jpegFrameHeader, error) {
	const fixedSize = 6
	b := frame.body
	if len(b) < fixedSize || len(b) != fixedSize+jpegComponentSize*int(b[5]) {
		return jpegFrameHeader{}, errors.New("it has no header")
	}
	if frame.marker > jpegProgressive {
		return jpegFrameHeader{}, variantError("a lossless or arithmetic-coded JPEG")
	}
	if depth := b[0]; depth != 8 {
		return jpegFrameHeader{}, variantError(fmt.Sprintf("a JPEG of %d bits", depth))
	}
	return jpegFrameHeader{
		size:        image.Pt(int(bigEndian.Uint16(b[3:])), int(bigEndian.Uint16(b[1:]))),
		progressive: frame.marker == jpegProgressive,
		components:  b[fixedSize:],
	}, nil
}

// standardHuffmanTables returns the tables of annex K of T.81, which a frame of
// Motion JPEG uses without including them. image/jpeg writes these very tables,
// so they are read from a file that it encodes.
var standardHuffmanTables = sync.OnceValue(func() (tables []byte) {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // A buffer takes every write.
	for s := range jpegSegments(file.Bytes()) {
		if s.marker == jpegHuffman {
			tables = append(tables, s.body...)
		}
	}
	return tables
})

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
	// Each scan of a progressive JPEG is a pass over the whole image, and may
	// take only a few bytes. Encoders write about ten.
	maxScans = 100
	// maxWholeJPEG is the most pixels that are decoded in full, which takes up to
	// 24 bytes for each. Of a larger image, the mean of each block is ample.
	maxWholeJPEG = 2 << 20
)

// The markers, from table B.1 of ITU-T T.81.
const (
	jpegBaseline, jpegExtended, jpegProgressive = 0xC0, 0xC1, 0xC2
	jpegHuffman, jpegLastFrameType              = 0xC4, 0xCF
	jpegFirstRestart, jpegLastRestart           = 0xD0, 0xD7
	jpegEnd, jpegScan                           = 0xD9, 0xDA
	jpegQuantization, jpegRestartInterval       = 0xDB, 0xDD
	jpegJFIF, jpegEXIF, jpegAdobe               = 0xE0, 0xE1, 0xEE
)

type jpegSegment struct {
	marker byte
	// coded is the compressed data that follows the body of a scan.
	body, coded []byte
	// end is its offset in the file.
	end int
}

// jpegSegments stops at the end of the image, behind which phones put whole videos.
func jpegSegments(file []byte) iter.Seq[jpegSegment] {
	return func(yield func(jpegSegment) bool) {
		for data := file[2:]; ; {
			data = data[nextJPEGMarker(data):]
			if len(data) < 4 || data[1] == jpegEnd {
				return
			}
			s := jpegSegment{marker: data[1]}
			s.body, data = cut(data[4:], max(int64(be.Uint16(data[2:]))-2, 0))
			if s.marker == jpegScan {
				s.coded, data = cut(data, int64(nextJPEGMarker(data)))
			}
			if s.end = len(file) - len(data); !yield(s) {
				return
			}
		}
	}
}

// nextJPEGMarker returns the offset of the first marker other than a restart, or else the length.
func nextJPEGMarker(data []byte) int {
	for i := 0; ; i++ {
		n := bytes.IndexByte(data[i:], 0xFF)
		if i += n; n < 0 || i+1 == len(data) {
			return len(data)
		}
		if m := data[i+1]; m != 0 && m != 0xFF && !isRestart(m) {
			return i
		}
	}
}

func isRestart(marker byte) bool { return marker >= jpegFirstRestart && marker <= jpegLastRestart }

func readJPEG(f *File, data []byte) error {
	var frame jpegSegment
	var scans, end int
	var hasEXIF bool
	for s := range jpegSegments(data) {
		switch m := s.marker; {
		case m == jpegScan:
			scans, end = scans+1, s.end
		case m == jpegEXIF && !hasEXIF && matches(s.body, exifPrefix):
			f.Orientation, hasEXIF = readOrientation(s.body), true
		case m >= jpegBaseline && m <= jpegLastFrameType && m != jpegHuffman && frame.marker == 0:
			frame = s
		}
	}
	switch b := frame.body; {
	case scans == 0:
		return errCutShort
	case len(b) < 6 || len(b) != 6+3*int(b[5]):
		return errors.New("it has no header")
	case frame.marker > jpegProgressive:
		return variantError("a lossless or arithmetic-coded JPEG")
	case b[0] != 8:
		return variantError(fmt.Sprintf("a JPEG of %d bits", b[0]))
	case scans > maxScans:
		return fmt.Errorf("%w: it has %d scans, and the limit is %d; save it as a baseline JPEG", ErrTooLarge, scans, maxScans)
	}
	f.Size, f.Grey = image.Pt(int(be.Uint16(frame.body[3:])), int(be.Uint16(frame.body[1:]))), frame.body[5] == 1
	f.addStill(func(paint func(Row)) error {
		if area(f.Size) > maxWholeJPEG {
			return decodeJPEG(data, frame, f.Size, 1, paint)
		}
		// image/jpeg refuses sound files too: rare samplings, and restarts in most progressive ones.
		m, err := jpeg.Decode(io.MultiReader(bytes.NewReader(data[:end]), bytes.NewReader([]byte{0xFF, jpegEnd})))
		if err != nil {
			return decodeJPEG(data, frame, f.Size, blockSide, paint)
		}
		paintAll(f.Size, m.(image.RGBA64Image).RGBA64At, paint)
		return nil
	})
	return nil
}

// usualHuffmanTables returns those of annex K of T.81, which a frame of Motion
// JPEG takes for granted, and which image/jpeg writes.
var usualHuffmanTables = sync.OnceValue(func() (tables []byte) {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // A buffer takes every write.
	for s := range jpegSegments(file.Bytes()) {
		if s.marker == jpegHuffman {
			tables = append(tables, s.body...)
		}
	}
	return tables
})

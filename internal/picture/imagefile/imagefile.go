// Package imagefile reads PNG, JPEG, GIF, WebP and BMP files, still or animated,
// and forgives the small flaws that browsers do.
//
// [Open] reads a file's structure and checks the limits. [Frame.Decode] then hands
// over one row of one frame at a time. The standard decoders return whole images,
// which for a photograph can take more memory than a board has, and they refuse
// files that browsers show. Each format's file says what its library lacked.
//
// identify.go tells the format, each format has files of its own name, and
// pixels.go and bytes.go hold what the formats share.
package imagefile

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"time"
)

// MaxPixels is the most that a still, or the screen of an animation, may have.
const MaxPixels = 17_000_000

const (
	maxSide            = 65535
	maxFrames          = 1000
	maxAnimationPixels = 128_000_000
)

var (
	// ErrTooLarge reports an image that is over a limit.
	ErrTooLarge = errors.New("the image is too large")
	// ErrUnsupported reports a file that is certainly of a format that is not read.
	ErrUnsupported = errors.New("convert it to PNG, JPEG, GIF, WebP or BMP")

	errCutShort = errors.New("it is cut short")
	errNoPixels = errors.New("it has no pixels")
)

// File is an image that is within the limits, and not yet decoded.
type File struct {
	// Size is that of the screen on which the frames are drawn, before Orientation.
	Size        image.Point
	Orientation Orientation
	// Grey is set if the file's format has no colour.
	Grey bool
	// Frames has at least one.
	Frames []Frame
	// Plays is how often an animation runs. Zero is no end.
	Plays int

	// frameCount and framePixels cover every frame of the file. Frames stops
	// growing at maxFrames, so that a file over the limit takes no more memory.
	frameCount, framePixels int64
}

// Frame is a still, or one step of an animation.
type Frame struct {
	// Bounds may reach past the right and the bottom of the screen.
	Bounds image.Rectangle
	Delay  time.Duration
	// Replaces is set if its transparent pixels hide what is under them.
	Replaces bool
	Disposal Disposal

	format string
	decode func(paint func(Row)) error
}

// Disposal is what becomes of a frame's area when its time is up. The values
// are those of APNG, and the first two also those of WebP.
type Disposal uint8

// The disposals.
const (
	Keep    Disposal = iota
	Clear            // To transparent: browsers ignore the background colour.
	Restore          // To what was there before the frame.
)

// Row holds the pixels of line Y at the columns X, X+Step, X+2*Step and so on.
// Step is more than 1 only in an interlaced image.
type Row struct {
	X, Y, Step int
	Pix        []color.RGBA64
}

// Open checks an image without decoding its pixels. The file refers to data,
// which must not change afterwards.
func Open(data []byte) (*File, error) {
	format, certain := identify(data)
	read := readers[format]
	switch {
	case format == "":
		return nil, errors.New("not a PNG, JPEG, GIF, WebP or BMP image")
	case read == nil && certain:
		return nil, fmt.Errorf("%s is not supported; %w", format, ErrUnsupported)
	case read == nil:
		// The error does not wrap ErrUnsupported, since the data may be raw pixels.
		return nil, fmt.Errorf("what looks like %s is not supported; %s", format, ErrUnsupported.Error())
	}
	f := &File{}
	err := read(f, data)
	if err == nil {
		err = f.checkLimits()
	}
	if err != nil {
		return nil, markBroken(format, err)
	}
	for i := range f.Frames {
		f.Frames[i].format = format
	}
	return f, nil
}

// readers has, by format, the function that fills in a File from its data.
var readers = map[string]func(*File, []byte) error{
	"PNG": readPNG, "JPEG": readJPEG, "GIF": readGIF, "WebP": readWebP, "BMP": readBMP,
}

// variantError reports a valid file that uses an option of its format which the
// reader lacks. Its text names that option.
type variantError string

func (e variantError) Error() string {
	return string(e) + " is not supported; save it again with the usual options"
}

// markBroken says that the image is broken, unless err is about a valid file.
func markBroken(format string, err error) error {
	if err == nil {
		return nil
	}
	_, isVariant := errors.AsType[variantError](err)
	if isVariant || errors.Is(err, ErrTooLarge) {
		return err
	}
	return fmt.Errorf("broken %s image: %w", format, err)
}

func area(size image.Point) int64 { return int64(size.X) * int64(size.Y) }

func (f *File) addFrame(frame Frame) {
	f.frameCount++
	f.framePixels += area(frame.Bounds.Size())
	if f.frameCount <= maxFrames {
		f.Frames = append(f.Frames, frame)
	}
}

func (f *File) addStill(decode func(func(Row)) error) {
	f.addFrame(Frame{Bounds: image.Rectangle{Max: f.Size}, decode: decode})
}

func (f *File) checkLimits() error {
	w, h := f.Size.X, f.Size.Y
	switch {
	case w <= 0 || h <= 0 || f.frameCount == 0:
		return errNoPixels
	case area(f.Size) > MaxPixels:
		return fmt.Errorf("%w: it is %d×%d, and the limit is 17 million pixels", ErrTooLarge, w, h)
	case max(w, h) > maxSide:
		return fmt.Errorf("%w: it is %d×%d, and the limit is %d a side", ErrTooLarge, w, h, maxSide)
	case f.frameCount > maxFrames:
		return fmt.Errorf("%w: it has %d frames, and the limit is %d", ErrTooLarge, f.frameCount, maxFrames)
	case f.framePixels > maxAnimationPixels:
		return fmt.Errorf("%w: its frames have %d pixels, and the limit is 128 million", ErrTooLarge, f.framePixels)
	}
	return nil
}

// Pixels returns how many pixels there are to decode, in all frames together.
func (f *File) Pixels() int { return int(max(f.framePixels, area(f.Size))) }

// Decode paints each pixel of the frame at most once, in no set order. The rows
// are placed within the frame's bounds, and are valid only during the call.
func (f *Frame) Decode(paint func(Row)) error {
	err := f.decode(func(row Row) {
		row.X += f.Bounds.Min.X
		row.Y += f.Bounds.Min.Y
		paint(row)
	})
	return markBroken(f.format, err)
}

// frameDelay returns how long a frame shows. Browsers take a delay of 10 ms or
// less as 100 ms, and animations are made for browsers.
func frameDelay(d time.Duration) time.Duration {
	if d <= 10*time.Millisecond {
		return 100 * time.Millisecond
	}
	return d
}

package panel

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"slices"
	"sync"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// previewSide is about how long the preview's longer side is.
const previewSide = 320

func (p *Panel) reportPreview() {
	r := &p.reported
	if !r.previewStale || r.previewBusy.Load() {
		return
	}
	if p.tuning.PreviewInterval == 0 {
		if !r.previewCleared {
			p.cfg.Outlet.Publish(topics.StatusPreview, nil)
		}
		r.previewCleared, r.previewAt = true, time.Time{}
		return
	}
	if !r.previewAt.IsZero() && !p.clock.due(r.previewAt.Add(p.tuning.PreviewInterval)) {
		return
	}
	r.previewStale, r.previewCleared = false, false
	r.previewAt = p.clock.now
	r.previewBusy.Store(true)
	format, levels := p.screen.format, slices.Clone(p.screen.shown)
	// On a small board encoding takes longer than a frame.
	p.helpers.Go(func() {
		defer r.previewBusy.Store(false)
		encoded, err := preview(format, levels)
		if err != nil {
			p.cfg.Log.Error().Err(err).Msg("cannot encode the preview")
			return
		}
		p.cfg.Outlet.Publish(topics.StatusPreview, encoded)
	})
}

// preview enlarges a picture into a PNG, with a dark line between pixels.
func preview(f picture.Format, levels []uint16) ([]byte, error) {
	scale := max(2, previewSide/max(f.Width, f.Height))
	gap := scale / 8
	img := image.NewRGBA(image.Rect(0, 0, f.Width*scale, f.Height*scale))
	draw.Draw(img, img.Rect, image.Black, image.Point{}, draw.Src)
	depth := len(levels) / (f.Width * f.Height)
	ink := &image.Uniform{}
	for pixel := range f.Width * f.Height {
		rgb := levels[pixel*depth:][:depth]
		ink.C = color.RGBA64{R: rgb[0], G: rgb[1%depth], B: rgb[2%depth], A: picture.Full}
		corner := image.Pt(pixel%f.Width, pixel/f.Width).Mul(scale).Add(image.Pt(gap/2, gap/2))
		draw.Draw(img, image.Rectangle{Min: corner, Max: corner.Add(image.Pt(scale-gap, scale-gap))}, ink, image.Point{}, draw.Src)
	}
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &encoderBuffers}).Encode(&out, img)
	return out.Bytes(), err
}

// encoderBuffers shares the compressor's megabyte of tables between panels.
var encoderBuffers bufferPool

type bufferPool struct{ pool sync.Pool }

func (b *bufferPool) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}

func (b *bufferPool) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }

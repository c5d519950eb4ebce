package command

import (
	"hash/maphash"
	"runtime"
	"sync"
	"weak"

	"ledagent/internal/picture"
)

// openImages maps an [imageKey] to a weak pointer to its image. Through it, commands
// with the same file get the same image, which is then decoded only once. That
// covers what a [SharedPayload] does not: panels of different formats, and small
// payloads that hold large images. An entry goes when no command holds its image.
var (
	openImages sync.Map
	imageSeed  = maphash.MakeSeed()
)

// imageKey identifies an image by the data that it was opened from.
type imageKey struct {
	hash uint64
	// encoded is set if the data is base64 or a data URL, and not the file itself.
	encoded bool
	// payload is set if the image keeps the payload's own memory. It is then not
	// shared with an equal payload elsewhere, which would keep both in memory.
	payload weak.Pointer[byte]
}

// openPayload opens a file that is the payload itself.
func openPayload(data []byte) (*picture.Image, error) {
	key := imageKey{hash: maphash.Bytes(imageSeed, data), payload: weak.Make(&data[0])}
	return openShared(key, func() ([]byte, error) { return data, nil })
}

// openBuffer opens a file that was read from a list of numbers.
func openBuffer(data string) (*picture.Image, error) {
	key := imageKey{hash: maphash.String(imageSeed, data)}
	return openShared(key, func() ([]byte, error) { return []byte(data), nil })
}

// openEncoded opens a file that is given as base64 or a data URL.
func openEncoded(text string) (*picture.Image, error) {
	key := imageKey{hash: maphash.String(imageSeed, text), encoded: true}
	return openShared(key, func() ([]byte, error) { return decodeImageText(text) })
}

// openShared returns the open image for key, or else opens the file that read returns.
func openShared(key imageKey, read func() ([]byte, error)) (*picture.Image, error) {
	if known, ok := openImages.Load(key); ok {
		if img := known.(weak.Pointer[picture.Image]).Value(); img != nil {
			return img, nil
		}
	}
	data, err := read()
	if err != nil {
		return nil, err
	}
	img, err := picture.OpenImage(data)
	if err != nil {
		return nil, err
	}
	pointer := weak.Make(img)
	openImages.Store(key, pointer)
	runtime.AddCleanup(img, func(key imageKey) { openImages.CompareAndDelete(key, pointer) }, key)
	return img, nil
}

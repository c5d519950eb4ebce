package command

import (
	"hash/maphash"
	"runtime"
	"sync"
	"weak"

	"ledagent/internal/picture"
)

// openImages has a weak pointer for each [imageKey] whose image a command still
// holds. The panels of a group each parse the same payload, and so come by one
// copy of its image, which is decoded once.
var (
	openImages sync.Map
	imageSeed  = maphash.MakeSeed()
)

type imageKey struct {
	sum  uint64
	text bool
	// payload is where the file lies, if that memory is the caller's.
	payload weak.Pointer[byte]
}

// openPayload opens a file that is the payload itself.
func openPayload(data []byte) (*picture.Image, error) {
	key := imageKey{sum: maphash.Bytes(imageSeed, data), payload: weak.Make(&data[0])}
	return openShared(key, func() ([]byte, error) { return data, nil })
}

// openBuffer opens a file that was read from a list of numbers.
func openBuffer(data string) (*picture.Image, error) {
	return openShared(imageKey{sum: maphash.String(imageSeed, data)}, func() ([]byte, error) { return []byte(data), nil })
}

// openText opens a file that is given as base64 or a data URL.
func openText(text string) (*picture.Image, error) {
	key := imageKey{sum: maphash.String(imageSeed, text), text: true}
	return openShared(key, func() ([]byte, error) { return decodeText(text) })
}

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

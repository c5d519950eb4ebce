package intake

import (
	"context"
	"runtime"

	"ledagent/internal/picture"
	"ledagent/internal/sys/procs"
)

const (
	// largePayload is the size in bytes above which payloads are parsed one at a
	// time. Parsing can take a hundred times a payload's size in memory.
	largePayload = 64 << 10
	// hugeImage is the number of pixels above which images are decoded one at a
	// time. Decoding can take 25 bytes a pixel.
	hugeImage = 512 << 10
	// concurrentImages is how many smaller images are decoded at once.
	concurrentImages = 2
)

// Shared is what all of an agent's panels have in common.
type Shared struct {
	Icons picture.Icons

	// Parse, Image and HugeImage are semaphores: a send takes a turn, and a receive
	// gives it back. Without them, one command to a group would take its memory
	// once for each panel at the same time.
	Parse, Image, HugeImage chan struct{}

	saved savedPayloads
}

// NewShared returns what panels with these icons share.
func NewShared(icons picture.Icons) *Shared {
	return &Shared{
		Icons:     icons,
		Parse:     make(chan struct{}, 1),
		Image:     make(chan struct{}, concurrentImages),
		HugeImage: make(chan struct{}, 1),
	}
}

// parse calls parsePayload for a payload of size bytes. A large one waits for
// its turn, and gets a thread of its own so that the other panels keep running.
func (s *Shared) parse(size int, parsePayload func() error) error {
	if size <= largePayload {
		return catchPanic(parsePayload)
	}
	s.Parse <- struct{}{}
	defer func() { <-s.Parse }()
	giveBack := procs.Borrow()
	defer giveBack()
	return catchPanic(parsePayload)
}

// decode waits for a turn and decodes a job's images, unless ctx ends first.
func (s *Shared) decode(ctx context.Context, j *job) error {
	huge := j.Cost > hugeImage
	semaphore := s.Image
	if huge {
		semaphore = s.HugeImage
	}
	select {
	case semaphore <- struct{}{}:
		defer func() { <-semaphore }()
	case <-ctx.Done():
		return ctx.Err()
	}
	giveBack := procs.Borrow()
	defer giveBack()

	if huge && !j.LoadedForGroup() {
		// To keep the peak of memory low, let the group's other panels finish
		// parsing, and collect the garbage both before and after decoding.
		s.waitForParsers()
		runtime.GC()
		defer runtime.GC()
	}
	return catchPanic(j.Load)
}

// waitForParsers returns once the large payloads that are waiting now have been parsed.
func (s *Shared) waitForParsers() {
	s.Parse <- struct{}{}
	<-s.Parse
}

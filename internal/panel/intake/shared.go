package intake

import (
	"context"
	"runtime"

	"ledagent/internal/picture"
	"ledagent/internal/sys/procs"
)

const (
	// largePayload can take a hundred times its size to parse.
	largePayload = 64 << 10
	// hugeImage can take 25 bytes a pixel to decode.
	hugeImage = 512 << 10
)

// Shared is what an agent's panels have in common.
type Shared struct {
	Icons picture.Icons
	// These are semaphores, so that one command to every panel does not take its
	// memory once for each.
	Parse, Image, HugeImage chan struct{}
}

// NewShared returns what panels with these icons share.
func NewShared(icons picture.Icons) *Shared {
	return &Shared{icons, make(chan struct{}, 1), make(chan struct{}, 2), make(chan struct{}, 1)}
}

// parse runs f, in its turn if the payload is large.
func (s *Shared) parse(size int, f func() error) error {
	if size <= largePayload {
		return survive(f)
	}
	s.Parse <- struct{}{}
	defer func() { <-s.Parse }()
	defer procs.Borrow()()
	return survive(f)
}

// decode loads a job's images in their turn, unless ctx ends first.
func (s *Shared) decode(ctx context.Context, j *job) error {
	turn := s.Image
	if j.Cost > hugeImage {
		turn = s.HugeImage
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	defer procs.Borrow()()
	if j.Cost > hugeImage {
		// It must not come on top of the rest of a group's parsing, nor the next one on its remains.
		s.Parse <- struct{}{}
		<-s.Parse
		runtime.GC()
		defer runtime.GC()
	}
	return survive(j.Load)
}

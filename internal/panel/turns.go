package panel

import (
	"context"
	"runtime"
)

const (
	// largePayload can take a hundred times its size to parse.
	largePayload = 64 << 10
	// hugeImage can take 25 bytes a pixel to decode.
	hugeImage = 512 << 10
)

// Turns is shared by an agent's panels, so that one command to all of them does
// not take its memory once for each. A channel is full while its turns are taken.
type Turns struct {
	Parse, Image, HugeImage, Preview chan struct{}
}

// NewTurns returns turns that are all free.
func NewTurns() Turns {
	turns := func(n int) chan struct{} { return make(chan struct{}, n) }
	return Turns{Parse: turns(1), Image: turns(2), HugeImage: turns(1), Preview: turns(1)}
}

// parse runs f, in its turn if the payload is large.
func (t Turns) parse(size int, f func() error) error {
	if size > largePayload {
		t.Parse <- struct{}{}
		defer func() { <-t.Parse }()
	}
	return survive(f)
}

// decode loads a job's images in their turn, unless ctx ends first.
func (t Turns) decode(ctx context.Context, j *job) error {
	turn := t.Image
	if j.Cost > hugeImage {
		turn = t.HugeImage
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if j.Cost > hugeImage {
		defer runtime.GC() // or the next one would come on top of its remains
	}
	return survive(j.Load)
}

package agent

import (
	"context"
	"math/rand/v2"
	"time"
)

// signal wakes the goroutine that receives from c, which must have room for one
// signal. It never blocks, and signals that have not been received yet merge.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// sleep waits for d. It returns the error of ctx if that ends first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// jitter returns a random time from half of d to d, so that the agents of a
// fleet do not all act at once.
func jitter(d time.Duration) time.Duration { return d/2 + rand.N(d/2) }

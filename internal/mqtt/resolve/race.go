package resolve

import (
	"context"
	"time"
)

// attempt is one way to get a value. It must return soon after its context ends.
type attempt[T any] func(context.Context) (T, error)

// race runs attempts concurrently. It starts them in order, each as soon as
// another has failed or the previous one has run for headStart.
//
// It returns the first success and cancels the other attempts. If one of those
// succeeds anyway, its value is passed to discard. If all fail, race returns
// their errors in the order of the attempts.
func race[T any](ctx context.Context, headStart time.Duration, attempts []attempt[T], discard func(T)) (T, []error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	type result struct {
		index int
		value T
		err   error
	}
	results := make(chan result)
	returned := make(chan struct{})
	defer close(returned)
	run := func(i int) {
		value, err := attempts[i](ctx)
		select {
		case results <- result{i, value, err}:
		case <-returned:
			if err == nil {
				discard(value)
			}
		}
	}

	errs := make([]error, len(attempts))
	var started, failed int
	for failed < len(attempts) {
		var startNext <-chan time.Time // stays nil, and so blocks, once all have started
		if started < len(attempts) {
			go run(started)
			started++
			startNext = time.After(headStart)
		}
		select {
		case <-startNext:
		case r := <-results:
			if r.err == nil {
				return r.value, nil
			}
			errs[r.index] = r.err
			failed++
		}
	}
	var none T
	return none, errs
}

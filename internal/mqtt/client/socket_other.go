//go:build !linux

package client

// delivered can only count what the kernel has taken.
func (w *wire) delivered() uint64 { return w.written.Load() }

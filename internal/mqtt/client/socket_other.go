//go:build !linux

package client

// delivered counts every written byte as delivered, since only Linux says how
// many the other end has acknowledged.
func (s *countingSocket) delivered() uint64 { return s.written.Load() }

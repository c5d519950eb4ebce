//go:build !linux

package nonblock

import "io"

// New returns source, since only Linux has a quieter way to use it.
func New(source io.ReadWriter) io.ReadWriter { return source }

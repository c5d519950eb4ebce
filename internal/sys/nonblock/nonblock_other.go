//go:build !linux

package nonblock

import "io"

// New returns source as it is, since the raw system calls are written only for Linux.
func New(source io.ReadWriter) io.ReadWriter { return source }

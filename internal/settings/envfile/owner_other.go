//go:build !unix

package envfile

import (
	"io/fs"
	"os"
)

// copyOwner does nothing, since only Unix has a user and a group to copy.
func copyOwner(*os.File, fs.FileInfo) error { return nil }

package envfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// CheckWritable reports whether Save is likely to be allowed, so that a user
// can be told before doing any work. It leaves nothing behind.
func (f *File) CheckWritable() error {
	// Save creates missing folders, for which it needs the nearest that exists.
	target := f.target()
	for !exists(filepath.Dir(target)) {
		target = filepath.Dir(target)
	}
	temporary, err := f.createTemporary(filepath.Dir(target))
	if err != nil {
		return err
	}
	closeErr := temporary.Close()
	removeErr := os.Remove(temporary.Name())
	return errors.Join(closeErr, removeErr)
}

// Save writes the file in UTF-8. A loss of power at any moment leaves either the
// old content or the new. The file keeps its owner, its mode and its kind of line
// ends. A new file can be read only by its owner, since it may hold a password.
//
// Save refuses to overwrite what someone else has written since the file was read.
func (f *File) Save() error {
	target := f.target()
	current, err := os.ReadFile(target)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if !bytes.Equal(current, f.onDisk) {
		return fmt.Errorf("%s has been changed by someone else meanwhile", f.path)
	}

	data := []byte(f.text)
	if bytes.Contains(f.onDisk, []byte("\r\n")) {
		data = []byte(strings.ReplaceAll(f.text, "\n", "\r\n"))
	}
	if err := f.replace(target, data); err != nil {
		return err
	}
	f.onDisk = data
	return nil
}

// target returns the path to write to. Following a symbolic link keeps the link.
func (f *File) target() string {
	if resolved, err := filepath.EvalSymlinks(f.path); err == nil {
		return resolved
	}
	return f.path
}

// replace writes a temporary file beside the target, and renames it.
func (f *File) replace(target string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return err
	}
	temporary, err := f.createTemporary(filepath.Dir(target))
	if err != nil {
		return err
	}
	defer os.Remove(temporary.Name()) // after the rename there is nothing to remove

	_, writeErr := temporary.Write(data)
	syncErr := temporary.Sync()
	closeErr := temporary.Close()
	if err := errors.Join(writeErr, syncErr, closeErr); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), target)
}

// createTemporary creates an empty file in dir, with the owner and the mode of
// the settings file. If there is none yet, the mode is 0600.
func (f *File) createTemporary(dir string) (*os.File, error) {
	temporary, err := os.CreateTemp(dir, "."+filepath.Base(f.path)+".")
	if err != nil {
		return nil, err
	}
	if err := f.copyAccessTo(temporary); err != nil {
		closeErr := temporary.Close()
		removeErr := os.Remove(temporary.Name())
		return nil, errors.Join(err, closeErr, removeErr)
	}
	return temporary, nil
}

func (f *File) copyAccessTo(temporary *os.File) error {
	info, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		// Renaming a file over a device, such as /dev/null, would destroy the device.
		return fmt.Errorf("%s is not an ordinary file", f.path)
	}
	if err := copyOwner(temporary, info); err != nil {
		return err
	}
	return temporary.Chmod(info.Mode().Perm())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

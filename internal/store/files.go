package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	idFile = "id"
	// temporarySuffix marks a file that is still being written.
	temporarySuffix = ".new"
)

// SavedID returns the agent id that was saved in dir. If there is none yet, it
// saves fresh and returns that. With an error it also returns fresh, and the next
// start may get another id.
func SavedID(dir, fresh string) (string, error) {
	if dir == "" {
		return fresh, errors.New("there is no state folder")
	}
	id, err := ReadID(dir)
	if err != nil {
		return fresh, err
	}
	if id != "" {
		return id, nil
	}
	return fresh, writeAtomically(filepath.Join(dir, idFile), []byte(fresh+"\n"))
}

// ReadID returns the agent id that was saved in dir, or "" if there is none.
// Unlike SavedID, it creates nothing.
func ReadID(dir string) (string, error) {
	data, err := os.ReadFile(filepath.Join(dir, idFile))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return strings.TrimSpace(string(data)), err
}

// writeAtomically replaces a file so that a loss of power at any moment leaves
// either the old content or the new. The temporary file's name is fixed, so that
// crashes do not pile such files up.
func writeAtomically(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	temporary, err := os.OpenFile(path+temporarySuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, writeErr := temporary.Write(data)
	closeErr := syncAndClose(temporary)
	if writeErr != nil || closeErr != nil {
		removeErr := os.Remove(temporary.Name())
		return errors.Join(writeErr, closeErr, removeErr)
	}
	if err := os.Rename(temporary.Name(), path); err != nil {
		return err
	}
	// The new name lasts only once the folder is on disk, too.
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return syncAndClose(folder)
}

func syncAndClose(f *os.File) error {
	syncErr := f.Sync()
	closeErr := f.Close()
	return errors.Join(syncErr, closeErr)
}

// checkWritable tries the first half of an atomic write, and leaves the file alone.
func checkWritable(path string) error {
	temporary := path + temporarySuffix
	if err := os.WriteFile(temporary, []byte("\n"), 0o600); err != nil {
		return err
	}
	return os.Remove(temporary)
}

package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const idFile = "id"

// SavedID returns the agent id that was saved in dir. At the first start that
// is fresh, which it saves. With an error the id is fresh, and may not last.
func SavedID(dir, fresh string) (string, error) {
	if dir == "" {
		return fresh, errors.New("there is no state folder")
	}
	path := filepath.Join(dir, idFile)
	data, err := os.ReadFile(path)
	if id := strings.TrimSpace(string(data)); id != "" {
		return id, nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fresh, err
	}
	return fresh, writeAtomically(path, []byte(fresh+"\n"))
}

// writeAtomically leaves the old file or the new one, whenever the power goes.
// The temporary file's name is fixed, so that crashes do not pile them up.
func writeAtomically(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	temporary, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = temporary.Write(data)
	if err := errors.Join(err, temporary.Sync(), temporary.Close()); err != nil {
		return errors.Join(err, os.Remove(temporary.Name()))
	}
	if err := os.Rename(temporary.Name(), path); err != nil {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

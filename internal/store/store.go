package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// version is the format of the state file. Raise it only with a migration.
const version = 1

// closeWait is how long [Store.Close] waits for a disk that has stalled.
const closeWait = 5 * time.Second

// file is the content of the state file.
type file struct {
	Version int `json:"version"`
	// DiscoveryPrefix is where the agent last announced itself.
	DiscoveryPrefix string `json:"discovery_prefix,omitempty"`
	// Panels includes those no longer configured, in case they come back.
	Panels map[string]json.RawMessage `json:"panels"`
	// Files lists, for each panel, the payloads that are kept beside this file.
	Files map[string][]string `json:"files,omitempty"`
}

func emptyFile() file {
	return file{Version: version, Panels: map[string]json.RawMessage{}}
}

func readFile(path string) (file, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return file{}, err
	}
	var f file
	if err := json.Unmarshal(data, &f); err != nil {
		return file{}, err
	}
	if f.Version != version || f.Panels == nil {
		return file{}, fmt.Errorf("its format is version %d, and this release reads version %d", f.Version, version)
	}
	return f, nil
}

// Store is one agent's state file. It is safe for concurrent use. Writes happen
// on a goroutine of their own, and only [Store.Close] waits for one. If the file
// cannot be written, the store warns and keeps trying, and the agent runs on.
type Store struct {
	log zerolog.Logger
	// path is empty if the agent has no state folder.
	path string
	// large has a lock of its own.
	large largePayloads

	// mu guards the fields below. It is not held during a write: see [Store.runWrites].
	mu sync.Mutex
	// file is the state as it was last encoded. Its maps are replaced and never
	// changed, because a write reads them without the lock.
	file file
	// offers has the panels' states that are not encoded into file yet.
	offers map[string]any
	// dirty is set while the disk is behind file.
	dirty bool
	pace  pace

	// requested is the write that has been asked for, and has not begun.
	requested *Write
	// writing is set while the goroutine of runWrites exists.
	writing bool
	// writeErr is the outcome of the last write.
	writeErr error
	// tried is set once a write with a panel's state in it has begun.
	tried bool

	// asidePath is the place for the state file, once it has been found damaged.
	asidePath string
	// mustMoveAside is set while the damaged file could not be moved there. Until
	// it has been, nothing may overwrite it.
	mustMoveAside bool
}

// Open reads the state of an agent from dir. With no dir, nothing is saved.
func Open(dir, id string, log zerolog.Logger) *Store {
	s := &Store{log: log, file: emptyFile(), offers: map[string]any{}, pace: newPace()}
	if dir == "" {
		return s
	}
	s.path = filepath.Join(dir, id+".json")
	s.large.dir = filepath.Join(dir, id+".payloads")
	f, err := readFile(s.path)
	switch {
	case err == nil:
		s.file = f
	case !errors.Is(err, fs.ErrNotExist):
		s.setAside(err)
	}
	return s
}

// Panel reads a panel's saved state into v, and reports whether there was any.
func (s *Store) Panel(name string, v any) (bool, error) {
	s.mu.Lock()
	data := s.file.Panels[name]
	s.mu.Unlock()
	if data == nil {
		return false, nil
	}
	if err := json.Unmarshal(data, v); err != nil {
		return true, err
	}
	s.large.attach(v, s.log)
	return true, nil
}

// SetPanel takes a panel's state, to be written once the panel has stopped
// changing. It is encoded only then, so the caller must not touch v again.
func (s *Store) SetPanel(name string, v any) {
	if s.path == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offers[name] = v
	s.scheduleWrite(name)
}

// AmendPanel is like [Store.SetPanel], but does not postpone a write that the
// panel is already waiting for.
func (s *Store) AmendPanel(name string, v any) {
	if s.path == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offers[name] = v
	if !s.pace.isSettling(name) {
		s.scheduleWrite(name)
	}
}

// DiscoveryPrefix returns where the agent last announced itself, if it did.
func (s *Store) DiscoveryPrefix() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.file.DiscoveryPrefix
}

// SetDiscoveryPrefix records where the agent announces itself. It is saved with
// the next write, and causes none.
func (s *Store) SetDiscoveryPrefix(prefix string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if prefix != s.file.DiscoveryPrefix {
		s.file.DiscoveryPrefix = prefix
		s.dirty = true
	}
}

// Err returns why the state cannot be saved, or nil if the last try succeeded or
// there has been none.
func (s *Store) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.writeErr
}

// Close saves, and waits for that unless the disk has stalled. Nothing is written later.
func (s *Store) Close() {
	write := s.Save()
	select {
	case <-write.Done:
	case <-time.After(closeWait):
		s.log.Warn().Msg("the disk does not answer, so the state may not be saved")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pace.stopTimers()
}

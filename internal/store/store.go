// Package store keeps an agent's state on disk.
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

// restInterval is the least time between two writes that are not urgent.
const restInterval = time.Minute

type file struct {
	Version int `json:"version"`
	// DiscoveryPrefix is where the agent last announced itself.
	DiscoveryPrefix string `json:"discovery_prefix,omitempty"`
	// Panels includes those no longer configured, in case they come back.
	Panels map[string]json.RawMessage `json:"panels"`
}

// Store is one agent's state file. It is safe for concurrent use. Where the
// file cannot be written it warns, and the agent runs on.
type Store struct {
	log zerolog.Logger

	mu   sync.Mutex
	file file
	// dirty is set while the disk is behind.
	dirty bool

	// writing is a lock, held across the disk's delays so that mu need not be.
	writing   chan struct{}
	path      string
	writtenAt time.Time
	failing   bool
}

// Open reads the state of an agent from dir. With no dir, nothing lasts.
func Open(dir, id string, log zerolog.Logger) *Store {
	s := &Store{log: log, file: emptyFile(), writing: make(chan struct{}, 1), writtenAt: time.Now()}
	if dir == "" {
		return s
	}
	s.path = filepath.Join(dir, id+".json")
	data, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return s
	}
	if err == nil {
		s.file, err = decode(data)
	}
	if err != nil {
		s.file = emptyFile()
		s.SetAside(err)
	}
	return s
}

func emptyFile() file { return file{Version: version, Panels: map[string]json.RawMessage{}} }

func decode(data []byte) (f file, err error) {
	if err := json.Unmarshal(data, &f); err != nil {
		return f, err
	}
	if f.Version != version || f.Panels == nil {
		return f, fmt.Errorf("its format is version %d, and this release reads version %d", f.Version, version)
	}
	return f, nil
}

// SetAside moves the file on disk out of harm's way, because some or all of it
// cannot be used. What was read of it is written anew.
func (s *Store) SetAside(cause error) {
	s.writing <- struct{}{}
	defer func() { <-s.writing }()
	if s.path == "" {
		return
	}
	aside := s.path + ".damaged-" + time.Now().UTC().Format("20060102T150405.000")
	err := os.Rename(s.path, aside)
	switch {
	case err == nil:
		s.log.Warn().Err(cause).Str("moved_to", aside).Msg("the state file is damaged, so it was set aside")
		s.change(func(*file) bool { return true })
	case !errors.Is(err, fs.ErrNotExist):
		s.log.Warn().Err(cause).AnErr("rename", err).Msg("the state file can be neither read nor set aside, so state will not be saved")
		s.path = ""
	}
}

func (s *Store) change(f func(*file) (changed bool)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dirty = f(&s.file) || s.dirty
}

// Panel reads a panel's saved state into v, and reports whether there was any.
func (s *Store) Panel(name string, v any) (bool, error) {
	s.mu.Lock()
	data := s.file.Panels[name]
	s.mu.Unlock()
	if data == nil {
		return false, nil
	}
	return true, json.Unmarshal(data, v)
}

// SetPanel takes a panel's state for the next write.
func (s *Store) SetPanel(name string, v any) {
	data, err := json.Marshal(v)
	if err != nil {
		s.log.Error().Err(err).Str("panel", name).Msg("cannot encode the panel's state")
		return
	}
	s.change(func(f *file) bool {
		changed := string(f.Panels[name]) != string(data)
		f.Panels[name] = data
		return changed
	})
}

// DiscoveryPrefix returns where the agent last announced itself, if it did.
func (s *Store) DiscoveryPrefix() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.file.DiscoveryPrefix
}

// SetDiscoveryPrefix notes it for the next write.
func (s *Store) SetDiscoveryPrefix(prefix string) {
	s.change(func(f *file) bool {
		changed := f.DiscoveryPrefix != prefix
		f.DiscoveryPrefix = prefix
		return changed
	})
}

// Flush returns once every change so far is on disk.
func (s *Store) Flush() { s.flush(0) }

// FlushIfRested is Flush, but at most once a minute, since SD cards wear.
func (s *Store) FlushIfRested() { s.flush(restInterval) }

func (s *Store) flush(rest time.Duration) {
	s.writing <- struct{}{}
	defer func() { <-s.writing }()
	if s.path == "" || time.Since(s.writtenAt) < rest {
		return
	}
	s.mu.Lock()
	if !s.dirty {
		s.mu.Unlock()
		return
	}
	data, err := json.Marshal(s.file)
	s.dirty = false
	s.mu.Unlock()

	if err == nil {
		err = writeAtomically(s.path, data)
	}
	if err != nil {
		s.change(func(*file) bool { return true })
		if !s.failing {
			s.log.Warn().Err(err).Msg("cannot save state, so it will not survive a restart; check LEDAGENT_STATE_DIR")
		}
	}
	s.writtenAt, s.failing = time.Now(), err != nil
}

// Package store keeps an agent's state on disk.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// version is the format of the state file. Raise it only with a migration.
const version = 1

type file struct {
	Version int `json:"version"`
	// DiscoveryPrefix is where the agent last announced itself.
	DiscoveryPrefix string `json:"discovery_prefix,omitempty"`
	// Panels includes those no longer configured, in case they come back.
	Panels map[string]json.RawMessage `json:"panels"`
}

// Store is one agent's state file. It is safe for concurrent use, and only
// [Store.Flush] waits for the disk. Where the file cannot be written it warns
// and keeps trying, and the agent runs on.
type Store struct {
	log zerolog.Logger

	mu   sync.Mutex
	path string
	file file
	pace
	// offers has the panels' states that are not in file yet.
	offers map[string]any
	// dirty is set while the disk is behind file.
	dirty bool
	// next is the write that has been asked for, and has not begun.
	next             *Write
	writing, failing bool
}

// Open reads the state of an agent from dir. With no dir, nothing lasts.
func Open(dir, id string, log zerolog.Logger) *Store {
	s := &Store{log: log, file: emptyFile(), offers: map[string]any{}}
	s.writtenAt, s.panels = time.Now(), map[string]*panelPace{}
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
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.path == "" {
		return
	}
	aside := s.path + ".damaged-" + time.Now().UTC().Format("20060102T150405.000")
	err := os.Rename(s.path, aside)
	switch {
	case err == nil:
		s.log.Warn().Err(cause).Str("moved_to", aside).Msg("the state file is damaged, so it was set aside")
		s.dirty = true
	case !errors.Is(err, fs.ErrNotExist):
		s.log.Warn().Err(cause).AnErr("rename", err).Msg("the state file can be neither read nor set aside, so state will not be saved")
		s.path = ""
	}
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

// SetPanel takes a panel's state, to be written in good time. It is encoded then,
// so it must not change.
func (s *Store) SetPanel(name string, v any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offers[name] = v
	s.schedule(name)
}

// DiscoveryPrefix returns where the agent last announced itself, if it did.
func (s *Store) DiscoveryPrefix() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.file.DiscoveryPrefix
}

// SetDiscoveryPrefix notes it for the next write.
func (s *Store) SetDiscoveryPrefix(prefix string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dirty, s.file.DiscoveryPrefix = s.dirty || s.file.DiscoveryPrefix != prefix, prefix
}

// Write is one attempt to bring the disk up to date.
type Write struct {
	Done chan struct{}
	// Err may be read once Done is closed.
	Err error
}

// Save asks for every change so far to be written at once.
func (s *Store) Save() *Write {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.next == nil {
		s.next = &Write{Done: make(chan struct{})}
	}
	if !s.writing {
		s.writing = true
		go s.writeAll()
	}
	return s.next
}

// Flush is Save, and waits.
func (s *Store) Flush() { <-s.Save().Done }

// writeAll holds the lock except while it encodes or writes.
func (s *Store) writeAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.next != nil {
		w, f, offers, dirty := s.next, s.file, s.offers, s.dirty
		s.next, s.offers, s.dirty, s.writtenAt = nil, map[string]any{}, false, time.Now()
		s.cancelLater()
		s.mu.Unlock()
		panels, changed := s.encode(f.Panels, offers)
		if f.Panels, dirty = panels, dirty || changed; dirty && s.path != "" {
			w.Err = writeJSON(s.path, f)
		}
		s.mu.Lock()
		if s.file.Panels = panels; dirty {
			s.wrote(w.Err)
		}
		close(w.Done)
	}
	s.writing = false
}

func (s *Store) encode(before map[string]json.RawMessage, offers map[string]any) (panels map[string]json.RawMessage, changed bool) {
	panels = maps.Clone(before)
	for name, v := range offers {
		if data, err := json.Marshal(v); err != nil {
			s.log.Error().Err(err).Str("panel", name).Msg("cannot encode the panel's state")
		} else if !bytes.Equal(data, panels[name]) {
			panels[name], changed = data, true
		}
	}
	return panels, changed
}

func (s *Store) wrote(err error) {
	if err != nil && !s.failing {
		s.log.Warn().Err(err).Msg("cannot save state, so it will not survive a restart; check LEDAGENT_STATE_DIR")
	}
	s.failing, s.dirty = err != nil, s.dirty || err != nil
}

func writeJSON(path string, f file) error {
	data, err := json.Marshal(f)
	if err != nil {
		return err
	}
	return writeAtomically(path, data)
}

// Package store keeps an agent's state on disk.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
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
	// Files lists, for each panel, the payloads that are kept beside this file.
	Files map[string][]string `json:"files,omitempty"`
}

// Store is one agent's state file. It is safe for concurrent use, and only
// [Store.Close] waits for the disk. Where the file cannot be written it warns
// and keeps trying, and the agent runs on.
type Store struct {
	log zerolog.Logger

	path string

	mu sync.Mutex
	// aside is the place for a damaged file. While it is stranded, nothing may overwrite it.
	aside    string
	stranded bool
	file     file
	pace
	large largePayloads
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
	s.writtenAt, s.panels, s.spread = time.Now(), map[string]*panelPace{}, rand.N(settleSpread)
	if dir == "" {
		return s
	}
	s.path, s.large.dir = filepath.Join(dir, id+".json"), filepath.Join(dir, id+".payloads")
	data, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return s
	}
	if err == nil {
		s.file, err = decode(data)
	}
	if err != nil {
		s.file = emptyFile()
		s.setAside(err)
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

// SetAside keeps the file on disk out of harm's way, because a panel's part of it
// cannot be used. The rest is written anew at once.
func (s *Store) SetAside(panel string, cause error) {
	s.mu.Lock()
	s.file.Panels, s.dirty = maps.Clone(s.file.Panels), true
	delete(s.file.Panels, panel)
	s.setAside(fmt.Errorf("panel %s: %w", panel, cause))
	s.mu.Unlock()
	s.Save()
}

// setAside links where it can, so that the sound parts are never off the disk.
func (s *Store) setAside(cause error) {
	if s.aside != "" {
		s.log.Warn().Err(cause).Str("moved_to", s.aside).Msg("more of the state file is damaged")
		return
	}
	s.aside = s.path + ".damaged-" + time.Now().UTC().Format("20060102T150405.000")
	if len(s.file.Panels) == 0 || os.Link(s.path, s.aside) != nil {
		s.stranded = s.move(s.aside) != nil
	}
	if s.stranded {
		s.log.Warn().Err(cause).Msg("the state file can be neither read nor set aside, so state is not saved until it can")
		return
	}
	s.log.Warn().Err(cause).Str("moved_to", s.aside).Msg("the state file is damaged, so it was set aside")
}

func (s *Store) move(aside string) error {
	if err := os.Rename(s.path, aside); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the state file can be neither read nor set aside: %w", err)
	}
	return nil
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

// SetPanel takes a panel's state, to be written in good time. It is encoded then,
// so it must not change.
func (s *Store) SetPanel(name string, v any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.path != "" {
		s.offers[name] = v
		s.schedule(name)
	}
}

// AmendPanel is [Store.SetPanel] for a change that must not put off a write that is near.
func (s *Store) AmendPanel(name string, v any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.path == "" {
		return
	}
	if s.offers[name] = v; s.panels[name] == nil || !time.Now().Before(s.panels[name].settlesAt) {
		s.schedule(name)
	}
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

// Close saves, and waits for that unless the disk has stalled. Nothing is written later.
func (s *Store) Close() {
	select {
	case <-s.Save().Done:
	case <-time.After(closeWait):
		s.log.Warn().Msg("the disk does not answer, so the state may not be saved")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopTimers()
}

// writeAll holds the lock except while it encodes or writes.
func (s *Store) writeAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.next != nil {
		w, f, offers, dirty, stranded, aside := s.next, s.file, s.offers, s.dirty, s.stranded, s.aside
		s.next, s.offers, s.dirty, s.writtenAt = nil, map[string]any{}, false, time.Now()
		s.cancelLater()
		s.mu.Unlock()
		changed := s.encode(&f, offers)
		if stranded {
			w.Err = s.move(aside)
		}
		moved := stranded && w.Err == nil
		if (dirty || changed) && s.path != "" && w.Err == nil {
			w.Err = s.write(f)
		}
		s.mu.Lock()
		s.file.Panels, s.file.Files, s.stranded = f.Panels, f.Files, s.stranded && !moved
		s.wrote(w.Err)
		close(w.Done)
	}
	s.writing = false
}

// encode puts the offers in f, whose maps it leaves as they are.
func (s *Store) encode(f *file, offers map[string]any) (changed bool) {
	files := map[string][]string{}
	maps.Copy(files, f.Files)
	f.Panels, f.Files = maps.Clone(f.Panels), files
	for name, v := range offers {
		if files[name] = s.large.detach(v); files[name] == nil {
			delete(files, name)
		}
		if data, err := json.Marshal(v); err != nil {
			s.log.Error().Err(err).Str("panel", name).Msg("cannot encode the panel's state")
		} else if !bytes.Equal(data, f.Panels[name]) {
			f.Panels[name], changed = data, true
		}
	}
	return changed
}

func (s *Store) wrote(err error) {
	switch {
	case err != nil && !s.failing:
		s.log.Warn().Err(err).Msg("cannot save state, so it would not survive a restart; still trying, but check LEDAGENT_STATE_DIR")
	case err == nil && s.failing:
		s.log.Info().Msg("the state is saved again")
	}
	if s.failing = err != nil; s.failing {
		s.dirty = true
		s.retry()
	}
}

// write puts the large payloads on disk before the file that names them, and removes the old ones after.
func (s *Store) write(f file) error {
	data, err := json.Marshal(f)
	if err != nil {
		return err
	}
	names := slices.Concat(slices.Collect(maps.Values(f.Files))...)
	s.large.release(names)
	if err := s.large.write(names); err != nil {
		return err
	}
	if err := writeAtomically(s.path, data); err != nil {
		return err
	}
	s.large.prune(names)
	return nil
}

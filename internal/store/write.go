package store

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"time"
)

// Write is one attempt to bring the disk up to date.
type Write struct {
	Done chan struct{}
	// Err may be read once Done is closed.
	Err error
}

// Save asks for every change so far to be written at once. It does not wait.
func (s *Store) Save() *Write {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.requested == nil {
		s.requested = &Write{Done: make(chan struct{})}
	}
	if !s.writing {
		s.writing = true
		go s.runWrites()
	}
	return s.requested
}

// batch is everything that one write needs, taken from the store under its lock.
type batch struct {
	write  *Write
	file   file
	offers map[string]any
	dirty  bool
	// first is set on the first batch that has a panel's state.
	first bool
	// moveTo, if set, is where a damaged state file must go first. moved reports that it did.
	moveTo string
	moved  bool
}

// runWrites carries out the requested writes, one after another.
//
// The lock is released while a batch is encoded and written, since an SD card can
// stall for seconds and the panels must not wait for it. Three things make that safe:
//
//   - Only one runWrites exists at a time, so writes reach the disk in order.
//   - The batch shares nothing that changes. It owns its offers, and the maps of
//     the store's file are replaced and never modified.
//   - A change that arrives meanwhile goes into new offers, or sets dirty again,
//     and a Save meanwhile gets a new Write. So no change is lost, and no Write
//     ends before all changes that preceded it have been tried.
func (s *Store) runWrites() {
	for {
		b := s.takeBatch()
		if b == nil {
			return
		}
		err := s.writeBatch(b)
		s.finishBatch(b, err)
	}
}

// takeBatch returns the work for the requested write. If there is none it returns
// nil, and clears writing under the same lock, so that no request is missed.
func (s *Store) takeBatch() *batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.requested == nil {
		s.writing = false
		return nil
	}
	b := &batch{write: s.requested, file: s.file, offers: s.offers, dirty: s.dirty}
	if s.mustMoveAside {
		b.moveTo = s.asidePath
	}
	if len(s.offers) > 0 && !s.tried {
		b.first = true
		s.tried = true
	}
	s.requested = nil
	s.offers = map[string]any{}
	s.dirty = false
	s.pace.writtenAt = time.Now()
	s.pace.cancelDeadline()
	return b
}

// writeBatch runs without the lock. It leaves the file alone if nothing has changed.
func (s *Store) writeBatch(b *batch) error {
	s.encodeOffers(b)
	if b.moveTo != "" {
		if err := moveAside(s.path, b.moveTo); err != nil {
			return err
		}
		b.moved = true
	}
	switch {
	case s.path == "":
		return nil
	case b.dirty:
		return s.writeFile(b.file)
	case b.first:
		// A card that has turned read-only should be reported at the start, and not
		// only when the first change is lost.
		return checkWritable(s.path)
	default:
		return nil
	}
}

// encodeOffers puts the batch's offers into new maps of its file, and marks the
// batch dirty if any differs from what was there.
func (s *Store) encodeOffers(b *batch) {
	panels := maps.Clone(b.file.Panels)
	files := map[string][]string{}
	maps.Copy(files, b.file.Files)
	for name, state := range b.offers {
		files[name] = s.large.detach(state)
		if len(files[name]) == 0 {
			delete(files, name)
		}
		data, err := json.Marshal(state)
		if err != nil {
			s.log.Error().Err(err).Str("panel", name).Msg("cannot encode the panel's state")
			continue
		}
		if !bytes.Equal(data, panels[name]) {
			panels[name] = data
			b.dirty = true
		}
	}
	b.file.Panels = panels
	b.file.Files = files
}

// writeFile writes new large payloads before the file that names them, and removes
// old ones after it. A loss of power thus never leaves a name without its payload.
func (s *Store) writeFile(f file) error {
	data, err := json.Marshal(f)
	if err != nil {
		return err
	}
	inUse := slices.Concat(slices.Collect(maps.Values(f.Files))...)
	s.large.forgetAllBut(inUse)
	if err := s.large.write(inUse); err != nil {
		return err
	}
	if err := writeAtomically(s.path, data); err != nil {
		return err
	}
	s.large.removeAllBut(inUse)
	return nil
}

// finishBatch takes the encoded parts back, even after a failure, since the offers
// that they came from are gone. It leaves the discovery prefix, which may be newer.
func (s *Store) finishBatch(b *batch, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.file.Panels = b.file.Panels
	s.file.Files = b.file.Files
	if b.moved {
		s.mustMoveAside = false
	}

	switch {
	case err != nil && s.writeErr == nil:
		s.log.Warn().Err(err).Msg("cannot save state, so it would not survive a restart; still trying, but check LEDAGENT_STATE_DIR")
	case err == nil && s.writeErr != nil:
		s.log.Info().Msg("the state is saved again")
	}
	s.writeErr = err
	if err != nil {
		s.dirty = true
		s.saveAfter(retryInterval)
	}

	b.write.Err = err
	close(b.write.Done)
}

package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"time"
)

// SetAside keeps a copy of the state file under another name, because a panel's
// part of it cannot be used. The file is written again at once, without that part.
//
// It is meant for start-up. A write that is under way at the same time would put
// the part back.
func (s *Store) SetAside(panel string, cause error) {
	s.mu.Lock()
	s.file.Panels = maps.Clone(s.file.Panels)
	delete(s.file.Panels, panel)
	s.dirty = true
	s.setAside(fmt.Errorf("panel %s: %w", panel, cause))
	s.mu.Unlock()
	s.Save()
}

// FoundDamage reports whether any of the state file has been found damaged in this run.
func (s *Store) FoundDamage() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.asidePath != ""
}

// setAside preserves the damaged state file, once, and logs why.
func (s *Store) setAside(cause error) {
	if s.asidePath != "" {
		s.log.Warn().Err(cause).Str("moved_to", s.asidePath).Msg("more of the state file is damaged")
		return
	}
	s.asidePath = s.path + ".damaged-" + time.Now().UTC().Format("20060102T150405.000")
	if err := s.linkOrMoveAside(); err != nil {
		s.mustMoveAside = true
		s.log.Warn().Err(cause).Msg("the state file can be neither read nor set aside, so state is not saved until it can")
		return
	}
	s.log.Warn().Err(cause).Str("moved_to", s.asidePath).Msg("the state file is damaged, so it was set aside")
}

// linkOrMoveAside prefers a hard link if the file has sound parts. They then stay
// in place, and survive a loss of power before the next write.
func (s *Store) linkOrMoveAside() error {
	if len(s.file.Panels) > 0 {
		if err := os.Link(s.path, s.asidePath); err == nil {
			return nil
		}
	}
	return moveAside(s.path, s.asidePath)
}

func moveAside(path, asidePath string) error {
	err := os.Rename(path, asidePath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the state file can be neither read nor set aside: %w", err)
	}
	return nil
}

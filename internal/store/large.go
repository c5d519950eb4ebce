package store

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/rs/zerolog"
)

// largePayload is the size from which a payload is kept in a file of its own.
const largePayload = 256 << 10

// Payload points at two fields of a panel's state. In the file, the name of where
// the data is kept takes the place of data that is large.
type Payload struct {
	Data *[]byte
	File *string
}

// payloadsOf returns those of a state that lists them.
func payloadsOf(state any) []Payload {
	if s, ok := state.(interface{ Payloads() []Payload }); ok {
		return s.Payloads()
	}
	return nil
}

// largePayloads keeps each one once, under its hash. In the state file, an
// animation for a group would be copied for each panel at each write.
type largePayloads struct {
	dir string

	mu sync.Mutex
	// byName has those that the panels are using, which share their memory.
	byName map[string][]byte
}

func (l *largePayloads) keep(name string, payload []byte) {
	if l.byName == nil {
		l.byName = map[string][]byte{}
	}
	l.byName[name] = payload
}

// detach takes the large payloads out of a state, and returns their names.
func (l *largePayloads) detach(state any) (names []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range payloadsOf(state) {
		if len(*p.Data) >= largePayload {
			*p.File, *p.Data = l.name(*p.Data), nil
			names = append(names, *p.File)
		}
	}
	return names
}

func (l *largePayloads) name(payload []byte) string {
	for name, known := range l.byName {
		if len(known) == len(payload) && &known[0] == &payload[0] {
			return name
		}
	}
	hash := sha256.Sum256(payload)
	l.keep(hex.EncodeToString(hash[:]), payload)
	return hex.EncodeToString(hash[:])
}

// attach puts them back. One that cannot be read is left empty.
func (l *largePayloads) attach(state any, log zerolog.Logger) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range payloadsOf(state) {
		if *p.File == "" {
			continue
		}
		if l.byName[*p.File] == nil {
			payload, err := os.ReadFile(filepath.Join(l.dir, filepath.Base(*p.File)))
			if err != nil {
				log.Warn().Err(err).Msg("cannot read a saved image")
			}
			l.keep(*p.File, payload)
		}
		*p.Data, *p.File = l.byName[*p.File], ""
	}
}

// write puts on disk those that are not there yet.
func (l *largePayloads) write(names []string) error {
	for _, name := range names {
		l.mu.Lock()
		payload := l.byName[name]
		l.mu.Unlock()
		path := filepath.Join(l.dir, filepath.Base(name))
		if _, err := os.Stat(path); err != nil && payload != nil {
			if err := writeAtomically(path, payload); err != nil {
				return err
			}
		}
	}
	return nil
}

// prune removes all but these. What it cannot remove, it tries again at the next write.
func (l *largePayloads) prune(names []string) {
	entries, _ := os.ReadDir(l.dir)
	for _, entry := range entries {
		if !slices.Contains(names, entry.Name()) {
			_ = os.Remove(filepath.Join(l.dir, entry.Name()))
		}
	}
}

// release lets go of the memory of all but these.
func (l *largePayloads) release(names []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.byName, func(name string, _ []byte) bool { return !slices.Contains(names, name) })
}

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

// Payload points at two fields of a panel's state. If Data is large, the state file
// leaves it out, and has in File the name of the file that holds it. A state lists
// its payloads with a method Payloads() []Payload.
type Payload struct {
	Data *[]byte
	File *string
}

// payloadsOf returns a state's payloads, if it lists any.
func payloadsOf(state any) []Payload {
	if s, ok := state.(interface{ Payloads() []Payload }); ok {
		return s.Payloads()
	}
	return nil
}

// largePayloads keeps each large payload once, in a file named after its hash.
// Inside the state file, an animation that was sent to a group would be copied for
// each panel at each write.
type largePayloads struct {
	dir string

	mu sync.Mutex
	// byName has the payloads in use. It shares their memory with the panels.
	byName map[string][]byte
}

// remember adds a payload to byName. The caller holds the lock.
func (l *largePayloads) remember(name string, payload []byte) {
	if l.byName == nil {
		l.byName = map[string][]byte{}
	}
	l.byName[name] = payload
}

// detach takes the large payloads out of a state, and returns their names.
func (l *largePayloads) detach(state any) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var names []string
	for _, p := range payloadsOf(state) {
		if len(*p.Data) >= largePayload {
			*p.File = l.register(*p.Data)
			*p.Data = nil
			names = append(names, *p.File)
		}
	}
	return names
}

// register returns a payload's name, and remembers it if it is new. A known one is
// recognised by its address, which saves hashing megabytes at every write.
func (l *largePayloads) register(payload []byte) string {
	for name, known := range l.byName {
		if len(known) == len(payload) && &known[0] == &payload[0] {
			return name
		}
	}
	hash := sha256.Sum256(payload)
	name := hex.EncodeToString(hash[:])
	l.remember(name, payload)
	return name
}

// attach puts the large payloads back into a state that was read from the file.
// One that cannot be read is left empty.
func (l *largePayloads) attach(state any, log zerolog.Logger) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range payloadsOf(state) {
		if *p.File == "" {
			continue
		}
		if l.byName[*p.File] == nil {
			payload, err := os.ReadFile(l.path(*p.File))
			if err != nil {
				log.Warn().Err(err).Msg("cannot read a saved image")
			}
			l.remember(*p.File, payload)
		}
		*p.Data = l.byName[*p.File]
		*p.File = ""
	}
}

// path returns where a payload is kept. The name may come from the state file, so
// it is not allowed to lead out of the folder.
func (l *largePayloads) path(name string) string {
	return filepath.Join(l.dir, filepath.Base(name))
}

// write puts those of the named payloads on disk that are not there yet.
func (l *largePayloads) write(names []string) error {
	for _, name := range names {
		l.mu.Lock()
		payload := l.byName[name]
		l.mu.Unlock()
		if payload == nil {
			continue // it was never loaded: its panel is not configured now
		}
		if _, err := os.Stat(l.path(name)); err == nil {
			continue
		}
		if err := writeAtomically(l.path(name), payload); err != nil {
			return err
		}
	}
	return nil
}

// removeAllBut deletes the files of all other payloads. It ignores errors, since
// the next write tries again.
func (l *largePayloads) removeAllBut(names []string) {
	entries, _ := os.ReadDir(l.dir)
	for _, entry := range entries {
		if !slices.Contains(names, entry.Name()) {
			_ = os.Remove(filepath.Join(l.dir, entry.Name()))
		}
	}
}

// forgetAllBut frees the memory of all other payloads.
func (l *largePayloads) forgetAllBut(names []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.byName, func(name string, _ []byte) bool { return !slices.Contains(names, name) })
}

package retained

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

// wordSize is the bytes that a sum or a stamp takes in the state file. Lists of
// them are packed big-endian, since JSON's numbers would be twice as long.
const wordSize = 8

// Saved is a ledger's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	Seen []savedTopic `json:"seen,omitempty"`
	// SetBy has the sum of the last command that set each aspect, and SetOn has its
	// topic. Older files lack SetOn, or both.
	SetBy []byte `json:"set_by,omitempty"`
	SetOn []Key  `json:"set_on,omitempty"`
	// Replayed lists the groups whose retained commands the panel has had.
	Replayed []string `json:"replayed,omitempty"`
	// Stamp is [Ledger.Stamp]. Older files lack it.
	Stamp Stamp `json:"stamp,omitempty"`
}

// savedTopic is a [Topic]. Older files have only its Key and Checksums.
type savedTopic struct {
	Key
	// Checksums has the retained sum or 0, and then the live ones, oldest first.
	Checksums []byte `json:"checksums"`
	Lost      bool   `json:"lost,omitempty"`
	// Replaced has a sum and a stamp for each replacement, oldest first.
	Replaced    []byte `json:"replaced,omitempty"`
	ForgottenAt Stamp  `json:"forgotten_at,omitempty"`
	Originals   []byte `json:"originals,omitempty"`
}

// Save returns what must outlast a restart. Later changes to the ledger do not touch it.
func (l *Ledger) Save() Saved {
	s := Saved{Replayed: l.replayedGroups, Stamp: l.changedAt}
	for _, key := range slices.SortedFunc(maps.Keys(l.topics), compareKeys) {
		if t := l.topics[key]; !t.isEmpty() {
			s.Seen = append(s.Seen, t.save(key))
		}
	}
	for _, setter := range l.setBy {
		s.SetBy = appendWords(s.SetBy, setter.Sum)
		s.SetOn = append(s.SetOn, setter.Key)
	}
	return s
}

func (t *Topic) save(key Key) savedTopic {
	s := savedTopic{Key: key, Lost: t.lost, ForgottenAt: t.forgottenAt}
	s.Checksums = appendWords(s.Checksums, t.retained)
	s.Checksums = appendWords(s.Checksums, t.live...)
	for _, r := range t.replaced {
		s.Replaced = appendWords(s.Replaced, uint64(r.sum), uint64(r.at))
	}
	s.Originals = appendWords(s.Originals, t.originals...)
	return s
}

// Check returns an error if the saved state is too damaged to restore.
func (s *Saved) Check() error {
	for _, t := range s.Seen {
		if len(t.Checksums) == 0 || len(t.Checksums)%wordSize != 0 || len(t.Replaced)%(2*wordSize) != 0 {
			return errors.New("a list of checksums is cut short")
		}
	}
	return nil
}

// Restore takes back a saved state that has passed [Saved.Check].
func (l *Ledger) Restore(s Saved) {
	for _, saved := range s.Seen {
		l.add(saved.Key, saved.restore())
	}
	sums := readWords(s.SetBy)
	for bit := range l.setBy {
		if bit < len(sums) {
			l.setBy[bit].Sum = sums[bit]
		}
		if bit < len(s.SetOn) {
			l.setBy[bit].Key = s.SetOn[bit]
		}
	}
	l.replayedGroups = s.Replayed

	l.stamp = s.Stamp
	if l.stamp == NoStamp && len(s.Seen) > 0 {
		l.stamp = Unstamped // The release that wrote the file left its info on the broker.
	}
	l.changedAt = l.stamp
}

func (s savedTopic) restore() *Topic {
	sums := readWords(s.Checksums)
	t := &Topic{retained: sums[0], live: sums[1:], lost: s.Lost, forgottenAt: s.ForgottenAt, originals: readWords(s.Originals)}
	for pair := range slices.Chunk(readWords(s.Replaced), 2) {
		t.replaced = append(t.replaced, replacement{sum: pair[0], at: Stamp(pair[1])})
	}
	return t
}

func appendWords[Word ~uint64](packed []byte, words ...Word) []byte {
	for _, word := range words {
		packed = binary.BigEndian.AppendUint64(packed, uint64(word))
	}
	return packed
}

// readWords unpacks all the whole words.
func readWords(packed []byte) []Sum {
	words := make([]Sum, len(packed)/wordSize)
	for i := range words {
		words[i] = Sum(binary.BigEndian.Uint64(packed[i*wordSize:]))
	}
	return words
}

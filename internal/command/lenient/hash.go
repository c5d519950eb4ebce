package lenient

import (
	"hash/maphash"
	"maps"
	"slices"
)

// WriteHash adds a value to a hash. The order of an object's keys makes no difference.
func WriteHash(hash *maphash.Hash, v any) {
	switch v := v.(type) {
	case map[string]any:
		hash.WriteByte('{')
		for _, key := range slices.Sorted(maps.Keys(v)) {
			writeText(hash, key)
			WriteHash(hash, v[key])
		}
		hash.WriteByte('}')
	case []any:
		hash.WriteByte('[')
		for _, item := range v {
			WriteHash(hash, item)
		}
		hash.WriteByte(']')
	case *longList:
		writeText(hash, v.text)
	default:
		text, _ := spellScalar(v)
		writeText(hash, text)
	}
}

// writeText adds a text after its length, so that two texts cannot run into each other.
func writeText(hash *maphash.Hash, text string) {
	maphash.WriteComparable(hash, len(text))
	hash.WriteString(text)
}

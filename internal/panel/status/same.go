package status

import (
	"slices"

	"ledagent/topics"
)

// These comparisons are written out because they run at every frame, where
// reflect.DeepEqual would be a tenth of the work. A test checks that they miss no field.

func sameState(a, b *topics.State) bool {
	return a.State == b.State &&
		a.Brightness == b.Brightness &&
		a.ColorMode == b.ColorMode &&
		samePointee(a.Color, b.Color) &&
		a.Effect == b.Effect &&
		a.Text == b.Text &&
		slices.Equal(a.Breath, b.Breath) &&
		a.BreathPreset == b.BreathPreset
}

func sameFaults(a, b *topics.Faults) bool {
	return a.Problem == b.Problem &&
		a.NoScan == b.NoScan &&
		slices.Equal(a.Open, b.Open) &&
		slices.Equal(a.Short, b.Short) &&
		slices.Equal(a.Flags, b.Flags) &&
		slices.Equal(a.Details, b.Details) &&
		a.ScannedAt.Equal(b.ScannedAt)
}

// samePointee reports whether two pointers are both nil, or lead to equal values.
func samePointee[T comparable](a, b *T) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b
}

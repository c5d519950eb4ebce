package status

import (
	"slices"

	"ledagent/topics"
)

// These run at every frame, where reflect.DeepEqual would be a tenth of the work.

func sameState(a, b *topics.State) bool {
	return a.State == b.State && a.Brightness == b.Brightness && a.ColorMode == b.ColorMode &&
		(a.Color == b.Color || a.Color != nil && b.Color != nil && *a.Color == *b.Color) &&
		a.Effect == b.Effect && a.Text == b.Text && slices.Equal(a.Breath, b.Breath) && a.BreathPreset == b.BreathPreset
}

func sameFaults(a, b *topics.Faults) bool {
	return a.Problem == b.Problem && a.NoScan == b.NoScan && slices.Equal(a.Open, b.Open) && slices.Equal(a.Short, b.Short) &&
		slices.Equal(a.Flags, b.Flags) && slices.Equal(a.Details, b.Details) && a.ScannedAt.Equal(b.ScannedAt)
}

package command

// Traits is all that has to be known of a command to put it in its place among others.
type Traits struct {
	// Momentary is set on an act, which unlike a state means nothing when it comes late.
	Momentary bool
	// Follows is set if it must wait behind the images that came before it.
	Follows bool
	// Covers is set if the content that it replaces stays under it.
	Covers bool
	// Sets is all that it changes. Replaces is the part of that which makes an
	// earlier command pointless, if that one Yields the same.
	Sets, Replaces, Yields Aspect
}

// Aspect is a set of the parts of a panel's state.
type Aspect uint8

// The aspects. Their order is in the state file.
const (
	Content Aspect = 1 << iota
	Brightness
	Switch
	Color
	Breathing
	Settings
	Pages
)

func when(condition bool, a Aspect) Aspect {
	if condition {
		return a
	}
	return 0
}

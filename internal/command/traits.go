package command

// Traits is all that the intake has to know of a command to order it among
// others, without knowing what the command does.
type Traits struct {
	// Momentary marks a one-off action, such as a notification or TOGGLE. Unlike
	// a command that sets a state it means nothing later, so a replay of it is ignored.
	Momentary bool
	// Follows marks a command that must wait until the images that arrived before
	// it have been decoded, because its outcome depends on them.
	Follows bool
	// Covers marks an effect. It hides the content but keeps it, so content that
	// is still being decoded is not given up for it.
	Covers bool

	// Sets lists every aspect that the command changes.
	Sets Aspect
	// Replaces lists the aspects that it overwrites completely.
	Replaces Aspect
	// Yields lists the aspects in which a later command can make this one
	// pointless. It is superseded by one that Replaces any of them.
	Yields Aspect
}

// Aspect is a set of the parts of a panel's state.
type Aspect uint8

// The aspects. The state file stores a checksum for each by its position, so
// their order must not change.
const (
	Content    Aspect = 1 << iota // the frame, text, drawing or effect
	Brightness                    // the light's level
	Switch                        // whether the light is on
	Color                         // the light's colour
	Breathing                     // the breath slots
	Settings                      // the remote settings
	Pages                         // the pages, and whether they are paused
)

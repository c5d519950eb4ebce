package command

import (
	"fmt"
	"slices"
	"strings"

	"ledagent/internal/picture/icon"
)

const (
	// maxWarnings and maxNamedCharacters keep a result short, whatever the payload.
	maxWarnings        = 10
	maxNamedCharacters = 20
)

// Warn adds a warning to the command's result, unless it already has the same
// one or too many.
func (c *Command) Warn(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if len(c.Warnings) < maxWarnings && !slices.Contains(c.Warnings, warning) {
		c.Warnings = append(c.Warnings, warning)
	}
}

// warnOfUnreadableText warns if the panel is too small for any text, or else
// names the missing characters, which it shows as boxes.
func (p *parser) warnOfUnreadableText(missing []string) {
	f := p.format
	if !f.Legible() {
		p.cmd.Warn("text cannot be read on a %d×%d panel", f.Width, f.Height)
		return
	}
	if len(missing) == 0 {
		return
	}
	// On so low a panel the cause is probably its height, and not the character.
	height := ""
	if f.Height < icon.MinRows {
		height = fmt.Sprintf(" of %d rows", f.Height)
	}
	p.cmd.Warn("boxes stand for what cannot be drawn on this panel%s: %s", height, listCharacters(missing))
}

// listCharacters names each distinct character. It adds the code point, since
// the screen on which the warning is read may lack the character too.
func listCharacters(chars []string) string {
	var names []string
	for _, char := range chars {
		// A character may have any number of combining marks, so cut it short.
		name := fmt.Sprintf("%.12s (%U)", char, []rune(char)[0])
		if slices.Contains(names, name) {
			continue
		}
		if len(names) == maxNamedCharacters {
			names = append(names, "and more")
			break
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

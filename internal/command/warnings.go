package command

import (
	"fmt"
	"slices"
	"strings"

	"ledagent/internal/picture/icon"
)

// warnOfText says if a panel is too small for text, or else names the characters that it shows as boxes.
func (p *parser) warnOfText(missing []string) {
	const most = 20
	f := p.format
	if !f.Legible() {
		p.warn("text cannot be read on a %d×%d panel", f.Width, f.Height)
		return
	}
	var names []string
	for _, char := range missing {
		if name := nameCharacter(char); len(names) <= most && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return
	}
	if len(names) > most {
		names[most] = "and more"
	}
	hint := ""
	if f.Height < icon.MinRows {
		hint = fmt.Sprintf(" of %d rows", f.Height)
	}
	p.warn("boxes stand for what cannot be drawn on this panel%s: %s", hint, strings.Join(names, ", "))
}

// nameCharacter adds the code, since the reader's own screen may lack the character too.
func nameCharacter(char string) string { return fmt.Sprintf("%.12s (%U)", char, []rune(char)[0]) }

// warn adds a warning to the command, unless it has that one or plenty.
func (p *parser) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); len(p.cmd.Warnings) < maxWarnings && !slices.Contains(p.cmd.Warnings, warning) {
		p.cmd.Warnings = append(p.cmd.Warnings, warning)
	}
}

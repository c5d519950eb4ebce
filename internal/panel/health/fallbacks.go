package health

import (
	"slices"

	"github.com/rs/zerolog"

	"ledagent/internal/panel/display"
)

// fallbackLog tells the user when a driver switches an improvement off, or on
// again. Each improvement of a device is worth one warning. Since a driver keeps
// retrying, later changes are only information.
type fallbackLog struct {
	// off is what was off at the last call, and warned all that has ever been.
	off, warned []display.Fallback
}

// update logs how the improvements that are off have changed.
func (l *fallbackLog) update(log *zerolog.Logger, off []display.Fallback) {
	for _, f := range off {
		if slices.Contains(l.off, f) {
			continue
		}
		level := zerolog.InfoLevel
		if !slices.Contains(l.warned, f) {
			level = zerolog.WarnLevel
			l.warned = append(l.warned, f)
		}
		log.WithLevel(level).Str("chip", f.Device).
			Msgf("the chip answers, but %s keeps failing and is switched off: %s", f.Name, f.Loss)
	}
	for _, f := range l.off {
		if !slices.Contains(off, f) {
			log.Info().Str("chip", f.Device).Msgf("%s is switched on again", f.Name)
		}
	}
	l.off = off
}

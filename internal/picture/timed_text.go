package picture

import (
	"strings"
	"sync"
	"time"

	"ledagent/internal/picture/font"
)

// timedText is a text that the local time follows. Typesetting allocates, so it
// is done once each time that the text changes, and not for every frame.
//
// It is safe for concurrent use, since the panels of a group share a card.
type timedText struct {
	text    string
	pattern *TimePattern
	style   Style

	mu sync.Mutex
	// recent is a ring of what was last typeset, and oldest the entry to replace
	// next. One entry would not do, since a card is also measured for the
	// moments at which it began and will end.
	recent [4]timedPhrase
	oldest int
}

// timedPhrase is a timedText as it reads from one moment until before another.
type timedPhrase struct {
	phrase      *phrase
	from, until time.Time
}

// at returns the text as it reads at a moment.
func (t *timedText) at(now time.Time) timedPhrase {
	now = now.Truncate(time.Second) // No pattern tells parts of a second apart.
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, known := range t.recent {
		if known.phrase != nil && !now.Before(known.from) && now.Before(known.until) {
			return known
		}
	}
	fresh := timedPhrase{phrase: t.typeset(now), from: now, until: t.pattern.nextChange(now)}
	t.recent[t.oldest] = fresh
	t.oldest = (t.oldest + 1) % len(t.recent)
	return fresh
}

func (t *timedText) typeset(now time.Time) *phrase {
	p := t.typesetIn(font.Tabular, now)
	// If a pass grew longer as 9:59 becomes 10:00, the scroll would jump.
	for _, moment := range widestOfDay(now) {
		p.reserveScrollWidth(t.typesetIn(font.Tabular, moment))
	}
	if strings.Contains(t.pattern.format(now), ":") {
		for spacing := font.NarrowTens; spacing <= font.Narrowest; spacing++ {
			p.narrower = append(p.narrower, t.typesetIn(spacing, now))
		}
	}
	return p
}

func (t *timedText) typesetIn(spacing font.Spacing, moment time.Time) *phrase {
	text := font.NewText(t.text + " " + strings.TrimSpace(t.pattern.format(moment)))
	text.Spacing = spacing
	return newPhrase(text, t.style, font.Faces())
}

package panel

import (
	"sync/atomic"
	"time"

	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
)

// hintDelay is how long a new panel shows its plain light before a hint may
// replace it. The user first sees that every LED works, and a broker that is
// only a moment late causes no hint.
const hintDelay = 3 * time.Second

// setupHint decides whether a panel shows why the agent is not online. Only a
// panel that has never been online does. One that is in daily use keeps its
// picture through any outage, and after a restart too.
type setupHint struct {
	// neverOnline is saved with the state. It is never set again once it is cleared.
	neverOnline bool
	// notBefore is the end of the hintDelay.
	notBefore time.Time
	// shown is the hint that the scene has, or the zero value.
	shown scene.Hint

	// The agent sets these two from its own goroutine.
	latest atomic.Pointer[scene.Hint]
	online atomic.Bool
}

// ConnectionFailed tells the panel why the agent could not get online. It does not block.
func (p *Panel) ConnectionFailed(hint scene.Hint) {
	p.hint.latest.Store(&hint)
	p.intake.Wake()
}

// WentOnline tells the panel that the agent is online. It does not block.
func (p *Panel) WentOnline() {
	p.hint.online.Store(true)
	p.intake.Wake()
}

// restoreHint decides at the start whether the panel may show hints. If it has
// no saved state it is new, unless that state was lost to damage. A panel with
// an opening keeps showing that.
func (p *Panel) restoreHint(t *schedule.Tick, state saved, found bool) {
	isNew := !found && !p.cfg.Store.FoundDamage() && len(p.cfg.Opening) == 0
	p.hint.neverOnline = isNew || state.NeverOnline
	p.hint.notBefore = t.Now.Add(hintDelay)
}

// endHintsIfOnline ends the hints for good, and saves that, if the agent has just got
// online with this panel for the first time.
func (p *Panel) endHintsIfOnline(t *schedule.Tick) {
	if p.hint.neverOnline && p.hint.online.Load() {
		p.hint.neverOnline = false
		p.scene.ClearHint()
		p.offerState(t)
	}
}

// updateHint passes the latest hint on to the scene.
func (p *Panel) updateHint(t *schedule.Tick) {
	p.endHintsIfOnline(t)
	h := &p.hint
	latest := h.latest.Load()
	if !h.neverOnline || latest == nil {
		return
	}
	if *latest == h.shown {
		return // showing the same hint again would restart its scroll
	}
	delayOver := t.ReachedOrWakeAt(h.notBefore)
	if delayOver {
		h.shown = *latest
		p.scene.ShowHint(t, h.shown)
	}
}

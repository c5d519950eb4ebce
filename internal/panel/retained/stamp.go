package retained

import "time"

// Stamp dates what a broker retains. The agent raises its stamp whenever it finds
// that a retained command has changed, and then retains the stamp on the broker. So
// a broker that shows a stamp also has every change that the agent saw before it.
//
// A broker that comes back from a power cut with an older save shows an older
// stamp. So does one of two brokers after the agent has used the other.
type Stamp uint64

const (
	// NoStamp is what a broker shows that has nothing of the agent's.
	NoStamp Stamp = 0
	// Unstamped is what a broker shows whose last visit was from a release without stamps.
	Unstamped Stamp = 1

	// maxAdopted keeps a stamp that someone else has published from making ours overflow.
	maxAdopted Stamp = 1 << 62
)

// Standing is how a broker was found at the start of a connection.
type Standing struct {
	// Stamp is the stamp that it showed.
	Stamp Stamp
	// Behind is set if that is older than the agent's last. What such a broker
	// lacks has not been deleted, and what it has may have been replaced.
	Behind bool
}

// Mark is the part of the agent's info that the agent itself reads back.
type Mark struct {
	Stamp Stamp `json:"stamp"`
	// Trial names the trial that the message belongs to, if any.
	Trial string `json:"trial,omitempty"`
}

// stamper keeps the agent's stamp.
type stamper struct {
	// own is the newest stamp that the ledgers may have been given.
	own Stamp
	// due is set while own has yet to be published.
	due bool
	// severalBrokers is set if the agent has more than one broker to choose from.
	severalBrokers bool

	// found is the stamp that the broker had when the connection began, and
	// answered is set once the broker has shown it.
	found    Stamp
	answered bool
}

// standing judges the broker. It must be called before the connection's first advance.
func (s *stamper) standing() Standing {
	standing := Standing{Stamp: s.found, Behind: s.found < s.own}
	if s.found == NoStamp && s.severalBrokers {
		// This may be a broker that the agent has never used, and not one that has lost
		// its messages. Then any command that the panel has had may be stale there.
		standing.Stamp = Unstamped
	}
	return standing
}

// advance raises the stamp. It is at least the time in milliseconds, so that an
// agent which restarts from an older state file does not use a number twice. The
// time need not be right: a stamp is only ever compared with other stamps.
func (s *stamper) advance(now time.Time) {
	clock := Stamp(max(0, now.UnixMilli()))
	s.own = max(s.own+1, min(s.found, maxAdopted)+1, Unstamped+1, clock)
	s.due = true
}

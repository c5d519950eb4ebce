package agent

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

const (
	// stampWait is how long the broker gets to replay the agent's last info, before a
	// trial overwrites that.
	stampWait = time.Second
	// A trial subscribes again after each wait. The waits double from the first to
	// the last, which makes eight subscriptions in 1.3 s.
	firstTrialWait = 5 * time.Millisecond
	lastTrialWait  = 640 * time.Millisecond
	// trialIDLength is enough random characters that no two connections share an id.
	trialIDLength = 8
)

// markedInfo is the payload of the agent's info topic.
type markedInfo struct {
	topics.AgentInfo
	retained.Mark
}

// infoMessage returns the agent's info with a mark, to be retained.
func (t *tracker) infoMessage(mark retained.Mark) client.Message {
	payload := mustJSON(markedInfo{AgentInfo: t.info, Mark: mark})
	return client.Message{Topic: t.infoTopic, Payload: payload, Retained: true}
}

// takeInfo returns the agent's info if its stamp has changed since the last call,
// and otherwise nothing.
//
// The info does not go through the outbox. That is also emptied on a connection
// whose first round has failed, and such a broker must keep its old stamp.
func (t *tracker) takeInfo() []client.Message {
	t.mu.Lock()
	defer t.mu.Unlock()
	mark, due := t.session.TakeMark()
	if !due {
		return nil
	}
	return []client.Message{t.infoMessage(mark)}
}

// resendInfo makes the agent's info due again.
func (t *tracker) resendInfo() {
	t.locked((*retained.Session).ResendMark)
	signal(t.markDue)
}

// receiveInfo takes a message on the agent's own info topic.
func (t *tracker) receiveInfo(m client.Message) {
	mark := retained.Mark{Stamp: retained.Unstamped} // It stays so if the info has none.
	if err := json.Unmarshal(m.Payload, &mark); err != nil {
		return // No agent wrote it.
	}
	t.locked(func(s *retained.Session) { s.ReceiveMark(time.Now(), mark, m.Retained) })
	signal(t.markCame)
}

// awaitStamp waits until the broker has shown its stamp, if it should have one. The
// agent must have subscribed to its info.
func (t *tracker) awaitStamp(ctx context.Context) error {
	return t.awaitMarks(ctx, stampWait, func(s *retained.Session) bool { return !s.AwaitsStamp() })
}

// awaitMarks returns once the marks that have come satisfy enough, or after limit.
// Its only error is that of ctx.
func (t *tracker) awaitMarks(ctx context.Context, limit time.Duration, enough func(*retained.Session) bool) error {
	timeout := time.After(limit)
	for !withSession(t, enough) {
		select {
		case <-t.markCame:
		case <-timeout:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// learnHabits finds out how the broker uses the retain flag. On a broker that follows
// the standard, that takes two round trips.
func (t *tracker) learnHabits(ctx context.Context, conn *client.Conn) error {
	if err := t.holdTrial(ctx, conn, retained.FlagTrial); err != nil {
		return err
	}
	if !withSession(t, (*retained.Session).NeedsKeepTrial) {
		return nil
	}
	return t.holdTrial(ctx, conn, retained.KeepTrial)
}

// holdTrial publishes the agent's info, and subscribes to it until enough copies have come back.
func (t *tracker) holdTrial(ctx context.Context, conn *client.Conn, kind retained.TrialKind) error {
	id := rand.Text()[:trialIDLength]
	mark := withSession(t, func(s *retained.Session) retained.Mark { return s.BeginTrial(time.Now(), kind, id) })
	message := t.infoMessage(mark)
	message.Retained = kind == retained.FlagTrial
	if err := conn.Publish(message); err != nil {
		return err
	}
	if err := conn.Flush(ctx); err != nil {
		return err
	}

	conclusive := func(s *retained.Session) bool { return s.TrialIsConclusive(kind) }
	for wait := firstTrialWait; wait <= lastTrialWait && !withSession(t, conclusive); wait *= 2 {
		err := conn.Subscribe(ctx, t.infoTopic)
		if errors.Is(err, client.ErrRefused) {
			return nil // The first refusal has been logged, and the flag stays unknown.
		}
		if err != nil {
			return err
		}
		if err := t.awaitMarks(ctx, wait, conclusive); err != nil {
			return err
		}
	}
	return nil
}

// flagMisuses has what the log says of each way to misuse the retain flag.
var flagMisuses = map[retained.FlagUse]string{
	retained.FlagOnLive:     "the broker sets the retain flag on live messages too",
	retained.FlagOffReplays: "the broker sends old messages without the retain flag",
	retained.FlagUnknown:    "the broker does not send the agent its own info, so its retain flag cannot be checked",
}

// logFlagMisuse logs how the broker misuses the flag, unless that is the same as the
// last time. The caller holds mu.
func (t *tracker) logFlagMisuse() {
	flag := t.session.Habits().Flag
	if flag == retained.FlagReliable || flag == t.loggedFlag {
		return
	}
	t.loggedFlag = flag
	t.log.Warn().Msg(flagMisuses[flag] + "; live commands are carried out, but one that changes " +
		"while the agent is away may be missed (see \"Retained commands\" in the manual)")
}

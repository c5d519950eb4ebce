package intake

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/png"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// fixture is an intake in front of a handler that only takes notes. Commands are known by their ids.
type fixture struct {
	*Intake
	t    *testing.T
	ctx  context.Context
	stop context.CancelFunc
	now  time.Time
	// refuse is the id of a command that the handler refuses.
	refuse string
	// done has the commands that were carried out, and results the outcomes that were sent.
	done, results []string
}

// withFixture runs a test in a bubble, so that it can wait for the worker to finish or to block.
func withFixture(t *testing.T, test func(f *fixture)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		f := &fixture{t: t, now: time.Now()}
		f.ctx, f.stop = context.WithCancel(t.Context())
		f.Intake = New(f, NewShared(nil), f.noteResult)
		test(f)
		f.stop()
		f.Close()
	})
}

func (f *fixture) Format() picture.Format { return picture.Format{Width: 4, Height: 2} }
func (f *fixture) ShowRaw([]byte)         { f.done = append(f.done, "raw") }

func (f *fixture) Check(c *command.Command) error {
	if c.ID == f.refuse {
		return errors.New("the handler refuses it")
	}
	return nil
}

func (f *fixture) Do(_ *schedule.Tick, c *command.Command, _ *Reply) error {
	if err := f.Check(c); err != nil {
		return err
	}
	f.done = append(f.done, c.ID)
	return nil
}

func (f *fixture) noteResult(result topics.Result) {
	outcome := "ok"
	switch {
	case !result.OK:
		outcome = "error"
	case result.Superseded:
		outcome = "superseded"
	case result.Pending:
		outcome = "pending"
	}
	f.results = append(f.results, result.ID+" "+outcome)
}

// step is one step of the panel's loop. The worker then gets as far as it can.
func (f *fixture) step() *schedule.Tick {
	tick := schedule.At(f.now)
	f.Run(f.ctx, tick)
	f.Answer(tick, true)
	synctest.Wait()
	return tick
}

// drain steps until the decode queue is empty.
func (f *fixture) drain() {
	f.step()
	for len(f.queue.entries) > 0 {
		f.step()
	}
}

// blockDecoding keeps the worker waiting for its turn, until the result is called.
func (f *fixture) blockDecoding() (unblock func()) {
	for range concurrentImages {
		f.shared.Image <- struct{}{}
	}
	return func() {
		for range concurrentImages {
			<-f.shared.Image
		}
	}
}

// expect checks what has happened since the last call. Each list is joined by commas.
func (f *fixture) expect(done, results string) {
	f.t.Helper()
	got := []string{strings.Join(f.done, ", "), strings.Join(f.results, ", ")}
	if diff := cmp.Diff([]string{done, results}, got); diff != "" {
		f.t.Errorf("carried out and answered, -want +got:\n%s", diff)
	}
	f.done, f.results = nil, nil
}

func (f *fixture) deliver(messages ...Message) {
	for _, m := range messages {
		f.Deliver(m)
	}
}

// reconnect holds a round with these replays, on a broker that is up to date.
func (f *fixture) reconnect(replays ...Message) {
	f.BeginRound()
	for _, m := range replays {
		f.Deliver(asReplay(m))
	}
	stamp := f.ledger.Stamp()
	f.EndRound(retained.Round{Reconnect: true, Broker: retained.Standing{Stamp: stamp + 10}, Stamp: stamp + 11})
	f.drain()
}

func message(name topics.Command, id, keys string) Message {
	return Message{Command: name, Payload: fmt.Appendf(nil, `{"id":%q,%s}`, id, keys)}
}

func asReplay(m Message) Message {
	m.Replay = true
	return m
}

func text(id string) Message   { return message(topics.Text, id, `"text":"A"`) }
func dim(id string) Message    { return message(topics.Brightness, id, `"brightness":9`) }
func notify(id string) Message { return message(topics.Notify, id, `"text":"A"`) }

// at makes a command wait until a time.
func at(when time.Time, m Message) Message {
	m.Payload = fmt.Appendf(nil, `{"at":%d,%s`, when.Unix(), m.Payload[1:])
	return m
}

// largePNG has more pixels than are decoded on the panel's goroutine.
func largePNG() []byte {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewGray(image.Rect(0, 0, 200, 200))); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func frameOf(id string, file []byte) Message {
	return message(topics.Frame, id, fmt.Sprintf(`"image":%q`, base64.StdEncoding.EncodeToString(file)))
}

func photo(id string) Message { return frameOf(id, largePNG()) }

// brokenPhoto has a sound header, so it fails only when it is decoded.
func brokenPhoto(id string) Message {
	file := largePNG()
	clear(file[bytes.Index(file, []byte("IDAT"))+len("IDAT"):])
	return frameOf(id, file)
}

func TestEachCommandIsCarriedOutInOrderAndAnsweredOnce(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.refuse = "refused"
		f.deliver(dim("a"), message(topics.Text, "bad", `"colour":1,"x":2`), dim("refused"), Message{Command: topics.Text}, notify("b"))
		f.step()
		f.expect("a, b", "a ok, bad error, refused error, b ok")
	})
}

func TestContentThatIsReplacedInTheSameStepIsSuperseded(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.deliver(text("a"), dim("b"), text("c"), Message{Command: topics.Frame, Payload: make([]byte, 8)})
		f.step()
		f.expect("a, b, c, raw", "a superseded, b ok, c superseded")
	})
}

func TestResultsArePendingWhileAChipIsDown(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.deliver(dim("a"))
		tick := schedule.At(f.now)
		f.Run(f.ctx, tick)
		f.Answer(tick, false)
		f.expect("a", "a pending")
	})
}

func TestAFullInboxDropsOldFramesButNeverTheNewest(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.deliver(message(topics.Frame, "old", `"pixels":[]`), message(topics.Frame, "new", `"pixels":[]`))
		for range maxInboxMessages - 2 {
			f.deliver(dim("filler"))
		}
		f.expect("", "")
		f.deliver(dim("fits"), dim("too many"))
		f.expect("", "old superseded, too many error")
	})
}

func TestAnImageDelaysOnlyWhatMustFollowIt(t *testing.T) {
	withFixture(t, func(f *fixture) {
		unblock := f.blockDecoding()
		f.deliver(photo("photo"), notify("follows"), dim("passes"))
		f.step()
		f.expect("passes", "passes ok")
		unblock()
		f.drain()
		f.expect("photo, follows", "photo ok, follows ok")
	})
}

func TestNewContentOvertakesAnImageThatIsBeingDecoded(t *testing.T) {
	withFixture(t, func(f *fixture) {
		unblock := f.blockDecoding()
		f.deliver(photo("photo"))
		f.step()
		f.deliver(text("text"))
		f.step()
		unblock()
		f.drain()
		f.expect("text", "photo superseded, text ok")
	})
}

func TestOfARunOfFramesTheNewestGoodOneShows(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.deliver(photo("a"), photo("b"), brokenPhoto("c"))
		f.drain()
		f.expect("b", "a superseded, b ok, c error")
	})
}

func TestAFullDecodeQueueRefuses(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.blockDecoding()
		f.deliver(photo("photo"))
		f.step()
		for range maxQueued {
			f.deliver(notify("waits"))
		}
		f.deliver(notify("too many"))
		f.step()
		f.expect("", "too many error")
	})
}

func TestAnImageThatWasNotDecodedAtExitIsRefusedAndNotRemembered(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.blockDecoding()
		f.deliver(photo("photo"))
		f.step()
		f.stop()
		f.Close()
		f.Answer(schedule.At(f.now), false)
		f.expect("", "photo error")
		if seen := f.Save().Seen; len(seen) > 0 {
			f.t.Errorf("it is remembered: %+v", seen)
		}
	})
}

func TestHeldCommandsRunAtTheirTimesWithNoSecondResult(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.refuse = "refused"
		soon, later := f.now.Add(time.Second), f.now.Add(time.Hour)
		f.deliver(at(later, dim("later")), at(soon, dim("soon")), at(soon, dim("refused")))
		f.now = f.now.Add(time.Second / 2)
		if next := f.step().Next; !next.Equal(soon) {
			f.t.Errorf("the next step is at %v", next)
		}
		f.expect("", "later pending, soon pending, refused error")
		f.now = soon
		f.step()
		f.expect("soon", "")
	})
}

func TestHeldCommandsOutlastARestartButAMomentaryOneGoesStale(t *testing.T) {
	withFixture(t, func(f *fixture) {
		due := f.now.Add(time.Minute)
		f.deliver(at(due, dim("state")), at(due, notify("moment")))
		f.step()
		f.expect("", "state pending, moment pending")

		saved := f.Save()
		f.Intake = New(f, f.shared, f.noteResult)
		if err := f.Restore(saved); err != nil {
			f.t.Fatal(err)
		}
		f.now = due.Add(maxLateness + time.Second)
		f.step()
		f.expect("state", "moment error")
	})
}

func TestARoundHoldsEverythingBackAndPutsReplaysFirst(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.BeginRound()
		f.deliver(notify("live"), asReplay(dim("second")), asReplay(notify("ignored")), asReplay(text("first")))
		f.step()
		f.expect("", "")
		f.EndRound(retained.Round{Reconnect: true})
		f.step()
		f.expect("first, second, live", "first ok, second ok, live ok")
	})
}

func TestAnAbortedRoundKeepsOnlyItsLiveMessages(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.BeginRound()
		f.deliver(asReplay(text("replay")), dim("live"))
		f.AbortRound()
		f.step()
		f.expect("live", "live ok")
	})
}

func TestOnlyACommandThatWasCarriedOutIsSkippedAfterAReconnect(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.refuse = "refused"
		replays := []Message{brokenPhoto("broken"), message(topics.Breath, "good", `"rise":1`), dim("refused")}
		f.reconnect(replays...)
		f.expect("good", "good ok, refused error, broken error")
		f.refuse = "none"
		f.reconnect(replays...)
		f.expect("refused", "refused ok, broken error")
	})
}

func TestAPanicInADecoderIsAnError(t *testing.T) {
	err := catchPanic(func() error { panic("out of range") })
	if err == nil || !strings.Contains(err.Error(), "out of range") {
		t.Errorf("the error is %v", err)
	}
}

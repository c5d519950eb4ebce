package retained

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"ledagent/internal/command"
	"ledagent/topics"
)

// message reads a line such as "text A", "hall:light ON" or "page/power 3".
func message(line string) Message {
	topic, payload, _ := strings.Cut(line, " ")
	group, rest, grouped := strings.Cut(topic, ":")
	if !grouped {
		group, rest = "", topic
	}
	name, page, _ := strings.Cut(rest, "/")
	return Message{Key: Key{Group: group, Command: topics.Command(name), Page: page}, Sum: sum(payload)}
}

func messages(lines []string) []Message {
	var all []Message
	for _, line := range lines {
		all = append(all, message(line))
	}
	return all
}

// setsOf says what the commands of these tests set.
var setsOf = map[topics.Command]command.Aspect{
	topics.Text: command.Content, topics.Brightness: command.Brightness, topics.Light: command.Switch,
	topics.Page: command.Pages, topics.Configure: command.Settings,
}

// testPanel uses a ledger as the intake does.
type testPanel struct {
	Ledger
	lastStamp Stamp
}

func (p *testPanel) live(line string) {
	m := message(line)
	p.LiveCame(m.Key)
	p.Accepted(m, setsOf[m.Command])
}

// round follows the plan for a round, and returns what it did.
func (p *testPanel) round(round Round, replays, live []string) []string {
	if round.Reconnect && !round.Broker.Behind {
		round.Broker.Stamp = p.lastStamp
	}
	p.lastStamp += 10
	round.Stamp = p.lastStamp
	plan := p.PlanRound(round, messages(replays), messages(live))

	var done []string
	for _, name := range plan.DeletedPages {
		done = append(done, "remove "+name)
	}
	for _, step := range plan.Steps {
		line, sets := replays[step.Index], setsOf[step.Command]
		if plan.IsFirstPage(step) {
			line += " first"
			sets |= command.Content
		}
		if step.News {
			p.Accepted(step.Message, sets)
			plan.CarriedOut(step, sets)
			done = append(done, line)
		} else if plan.MustRepeat(sets) {
			plan.Repeated(step, sets)
			done = append(done, line+" again")
		}
	}
	p.Tidy()
	return done
}

func (p *testPanel) connect(replays ...string) []string {
	return p.round(Round{Reconnect: true}, replays, nil)
}

func TestReplaysTakeEffectInOneOrder(t *testing.T) {
	want := []string{
		"all:light A", "a:light A", "b:text A", "b:light A",
		"config A", "frame A", "text A", "draw A", "page/a A", "page/b A", "pages A", "breath A", "brightness A", "light A",
	}
	var backwards []string
	for i := range want {
		backwards = append(backwards, want[len(want)-1-i])
	}
	for _, replays := range [][]string{want, backwards} {
		var p testPanel
		p.SetGroups([]string{"a", "b"})
		p.connect()
		equal(t, p.connect(replays...), want)
	}
}

func TestPlansForAReconnect(t *testing.T) {
	behind := Standing{Stamp: 5, Behind: true}
	for name, c := range map[string]struct {
		before, replays, live []string
		broker                Standing
		want                  []string
	}{
		"only what has changed":       {before: []string{"text A", "light ON"}, replays: []string{"text A", "light OFF"}, want: []string{"light OFF"}},
		"deleted pages":               {before: []string{"page/b B", "page/a A", "text A"}, want: []string{"remove a", "remove b"}},
		"a page that a group retains": {before: []string{"page/a A", "all:page/a G"}, replays: []string{"all:page/a G"}},
		"a broker that is behind":     {before: []string{"page/a A"}, broker: behind},
		"a topic that came twice":     {replays: []string{"text A", "text B"}, want: []string{"text B"}},
		"retained during the round":   {replays: []string{"text A", "light ON"}, live: []string{"text A"}, want: []string{"light ON"}},
	} {
		t.Run(name, func(t *testing.T) {
			var p testPanel
			p.connect(c.before...)
			equal(t, p.round(Round{Reconnect: true, Broker: c.broker}, c.replays, c.live), c.want)
		})
	}
}

func TestPlansForJoiningAGroup(t *testing.T) {
	for name, c := range map[string]struct{ own, live, group, want []string }{
		"the panel's own wins":     {own: []string{"text A", "light ON"}, group: []string{"hall:text G"}, want: []string{"hall:text G", "text A again"}},
		"unless it was overridden": {own: []string{"text A"}, live: []string{"text B"}, group: []string{"hall:text G"}, want: []string{"hall:text G"}},
		"overridden by a payload that another topic retains": {
			own: []string{"text old", "brightness 50"}, live: []string{"text 50"}, group: []string{"hall:text G"}, want: []string{"hall:text G"},
		},
		"the group's page is the first": {
			own: []string{"text A"}, group: []string{"hall:page/a G"}, want: []string{"hall:page/a G first", "text A again"},
		},
		"the panel's page is the first": {
			own: []string{"page/a A"}, group: []string{"hall:text G"}, want: []string{"hall:text G", "page/a A first again"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var p testPanel
			p.connect(c.own...)
			for _, line := range c.live {
				p.live(line)
			}
			p.SetGroups([]string{"hall"})
			equal(t, p.round(Round{}, append(c.own, c.group...), nil), c.want)
		})
	}
}

func TestAGroupThatWasLeftIsForgottenButForItsConfig(t *testing.T) {
	replays := []string{"hall:config A", "hall:text G"}
	var p testPanel
	join := func() []string {
		p.SetGroups([]string{"hall"})
		return p.round(Round{}, replays, nil)
	}
	leave := func() {
		p.SetGroups(nil)
		p.Tidy()
	}
	equal(t, join(), replays)
	leave()
	equal(t, join(), []string{"hall:text G"})
	p.live("config B")
	leave()
	equal(t, join(), replays)
}

func TestARoundThatThePanelNeverSawStillCounts(t *testing.T) {
	behind := Standing{Stamp: 5, Behind: true}
	next := Round{Broker: Standing{Stamp: 20}, Stamp: 30}
	equal(t, next.After(Round{Reconnect: true, Broker: behind}), Round{Reconnect: true, Broker: behind, Stamp: 30})
	equal(t, next.After(Round{Broker: behind}), next)
}

func TestForgottenContentIsReplayedAndNothingElse(t *testing.T) {
	var p testPanel
	p.connect("text 50", "brightness 50")
	p.ForgetContent()
	equal(t, p.connect("text 50", "brightness 50"), []string{"text 50"})
}

func TestPagesWithEverNewNamesDoNotFillTheLedger(t *testing.T) {
	var p testPanel
	p.connect("text A")
	for i := range 3 * maxTopics {
		page := message(fmt.Sprint("page/p", i, " A"))
		p.live(fmt.Sprint("page/p", i, " A"))
		p.ProbeEnded(page, Stamp(2*i+100))
		p.LiveCame(page.Key)
		p.ProbeEnded(Message{Key: page.Key}, Stamp(2*i+101))
		p.Tidy()
	}
	equal(t, len(p.topics), maxTopics)
	equal(t, p.connect("text A"), nil)
}

func restored(t *testing.T, file string) *testPanel {
	t.Helper()
	var saved Saved
	if err := json.Unmarshal([]byte(file), &saved); err != nil {
		t.Fatal(err)
	}
	equal(t, saved.Check(), nil)
	p := &testPanel{}
	p.Restore(saved)
	p.lastStamp = p.Stamp()
	return p
}

func TestALedgerIsSavedWhole(t *testing.T) {
	var p testPanel
	p.SetGroups([]string{"hall"})
	p.connect("text A", "hall:page/a G")
	p.round(Round{Reconnect: true, Broker: Standing{Stamp: 5, Behind: true}}, []string{"text B"}, nil)
	p.live("light ON")
	file, err := json.Marshal(p.Save())
	equal(t, err, nil)
	equal(t, restored(t, string(file)).Save(), p.Save())
	equal(t, restored(t, string(file)).Stamp(), 20)
}

func TestAFileWithoutStampsOpens(t *testing.T) {
	// The text and the page both retain "123456789", and the text set the content.
	const file = `{"seen":[{"command":"text","checksums":"mV3Ju98ZOfo="},{"command":"page","page":"a","checksums":"mV3Ju98ZOfo="}],
		"set_by":"mV3Ju98ZOfo="}`
	p := restored(t, file)
	equal(t, p.Stamp(), Unstamped)
	equal(t, p.connect("text 123456789"), []string{"remove a"})
	p.SetGroups([]string{"hall"})
	equal(t, p.round(Round{}, []string{"text 123456789", "hall:text G"}, nil), []string{"hall:text G", "text 123456789 again"})
}

func TestListsThatAreCutShortAreDamage(t *testing.T) {
	for _, topic := range []savedTopic{{}, {Checksums: make([]byte, 9)}, {Checksums: make([]byte, 8), Replaced: make([]byte, 8)}} {
		saved := Saved{Seen: []savedTopic{topic}}
		if saved.Check() == nil {
			t.Errorf("%+v passed", topic)
		}
	}
}

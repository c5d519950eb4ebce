package topics_test

import (
	"fmt"
	"testing"

	"ledagent/topics"
)

func Example() {
	sign := topics.Panel(topics.DefaultPrefix, "hall", "sign")
	fmt.Println(sign.Command(topics.Light))
	fmt.Println(sign.Status(topics.StatusFaults))
	fmt.Println(topics.Group(topics.DefaultPrefix, topics.AllPanels).Command(topics.Text))
	// Output:
	// ledagent/hall/sign/set
	// ledagent/hall/sign/faults
	// ledagent/group/all/text/set
}

func TestParse(t *testing.T) {
	for topic, want := range map[string]topics.Address{
		"a/b/pi/info":            {Agent: "pi", Status: topics.StatusInfo},
		"a/b/pi/sign/config":     {Agent: "pi", Panel: "sign", Status: topics.StatusConfig},
		"a/b/pi/sign/set":        {Agent: "pi", Panel: "sign", Command: topics.Light},
		"a/b/pi/set/set":         {Agent: "pi", Panel: "set", Command: topics.Light},
		"a/b/pi/sign/frame/set":  {Agent: "pi", Panel: "sign", Command: topics.Frame},
		"a/b/group/x/text/set":   {Group: "x", Command: topics.Text},
		"a/b/pi/sign/page/p/set": {Agent: "pi", Panel: "sign", Command: topics.Page, Page: "p"},
		"a/b/pi/sign/page//set":  {},
		"a/b/pi/sign/text/p/set": {},
		"a/b/group/x/state":      {},
		"a/b/pi/sign/frame/get":  {},
		"a/b/pi/sign//set":       {},
		"a/b/pi":                 {},
		"a/bc/pi/info":           {},
	} {
		got, ok := topics.Parse("a/b", topic)
		if got != want || ok != (want != topics.Address{}) {
			t.Errorf("Parse(%q) = %+v, %v; want %+v", topic, got, ok, want)
		}
	}
}

// FuzzParse checks that a topic that parses is the one that its parts give.
func FuzzParse(f *testing.F) {
	for _, topic := range []string{"p/a/info", "p/a/b/faults", "p/a/b/set", "p/group/g/text/set", "p/a/b/c/d/e", "p/a/b/page/x/set"} {
		f.Add(topic)
	}
	f.Fuzz(func(t *testing.T, topic string) {
		a, ok := topics.Parse("p", topic)
		if !ok {
			return
		}
		base := topics.Panel("p", a.Agent, a.Panel)
		if a.Group != "" {
			base = topics.Group("p", a.Group)
		} else if a.Panel == "" {
			base = topics.Agent("p", a.Agent)
		}
		built := base.Status(a.Status)
		if a.Page != "" {
			built = base.Page(a.Page)
		} else if a.Command != "" {
			built = base.Command(a.Command)
		}
		if built != topic && string(base)+"/light/set" != topic {
			t.Errorf("%q is %+v, which is %q", topic, a, built)
		}
	})
}

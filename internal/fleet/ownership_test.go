package fleet

import (
	"testing"

	"ledagent/topics"
)

func TestWhichTopicsAreAnAgentsPanels(t *testing.T) {
	const agent, panel = `{"panels":["a"]}`, `{"chip":"is31fl3733"}`
	own := retained{
		"sign/info": []byte(panel), "sign/set": nil, "sign/pages": nil, "sign/page/power/set": nil, "sign/to/come": nil,
		"door/state": nil, "unlisted/info": []byte(panel), "unlisted/state": nil, "removed/text/set": nil, "removed/set": nil,
	}
	others := retained{
		"info": []byte(`{"panels":["sign","door","shared"]}`), "availability": nil, "notes": nil,
		// Fleets whose prefixes are the agent's base, and its panel's.
		"hall/info": []byte(agent), "hall/availability": nil, "hall/a/info": []byte(panel), "hall/a/set": nil, "hall/text/set": nil,
		"shared/info": []byte(agent), "shared/a/state": nil, "away/a/text/set": nil, "group/all/set": nil, "group/text/set": nil,
		"sign/lift/availability": nil, "sign/lift/a/set": nil, "sign/group/all/set": nil,
		"sign/shed/a/info": []byte(panel), "sign/shed/a/set": nil,
	}
	base, found := topics.Agent("p", "east"), retained{}
	for _, part := range []retained{own, others} {
		for path, payload := range part {
			found[string(base)+"/"+path] = payload
		}
	}
	found[string(base)] = nil // a filter that ends in # matches its parent too
	owned := newOwnership(base)
	owned.learn(found)
	for topic := range found {
		_, want := own[topic[min(len(topic), len(base)+1):]]
		if owned.isPanelTopic(topic) != want {
			t.Errorf("%s: want %v", topic, want)
		}
	}
}

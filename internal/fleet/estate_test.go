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
	e := newEstate(base)
	e.learn(found)
	for topic := range found {
		_, want := own[topic[min(len(topic), len(base)+1):]]
		if e.isPanels(topic) != want {
			t.Errorf("%s: want %v", topic, want)
		}
	}
}

func TestWithoutEffect(t *testing.T) {
	for light, want := range map[string]string{
		`{"Effect":"rainbow","brightness":40,"color":{"r":1,"g":2,"b":3},"ttl":5,"id":"a"}`: `{"brightness":40,"color":{"b":3,"g":2,"r":1}}`,
		`{"effect":"rainbow","transition":1}`:                                               "",
		`{"effect":"rainbow","state":"TOGGLE"}`:                                             "left", `{"effect":"rainbow","flash":2}`: "left",
		`{"state":"ON"}`: "left", "ON": "left", "": "left", "[1]": "left",
	} {
		rest, ok := withoutEffect([]byte(light))
		if !ok {
			rest = []byte("left")
		}
		if string(rest) != want {
			t.Errorf("%s: got %s, want %s", light, rest, want)
		}
	}
}

package lenient

import (
	"encoding/json"
	"strconv"
	"strings"
	"sync"
)

// levels spares the commonest numbers their two allocations.
var levels = sync.OnceValue(func() (all *[256]any) {
	all = new([256]any)
	for i := range all {
		all[i] = json.Number(strconv.Itoa(i))
	}
	return all
})

func (p *parser) number() (any, bool) {
	text, n := p.rest, 0
	skip := func(oneOf string) bool {
		found := n < len(text) && strings.IndexByte(oneOf, text[n]) >= 0
		if found {
			n++
		}
		return found
	}
	digits := func() bool {
		start := n
		for n < len(text) && '0' <= text[n] && text[n] <= '9' {
			n++
		}
		return n > start
	}
	negative := skip("-")
	ok, whole := skip("0") || digits(), n
	if ok && skip(".") {
		ok = digits()
	}
	if ok && skip("eE") {
		skip("+-")
		ok = digits()
	}
	if p.rest = text[n:]; !ok || p.checking {
		return nil, ok
	}
	if !negative && n == whole && n <= 3 {
		if level, _ := strconv.Atoi(text[:n]); level <= 255 {
			return levels()[level], true
		}
	}
	return json.Number(strings.Clone(text[:n])), true
}

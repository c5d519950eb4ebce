package mqtttest

import (
	"sync"
	"testing"
)

// SideBySide runs a subtest for each case, all at once. Use it for tests that
// mostly wait: t.Parallel would run only one for each processor.
func SideBySide(t *testing.T, cases []string, test func(t *testing.T, name string)) {
	var all sync.WaitGroup
	for _, name := range cases {
		all.Go(func() {
			t.Run(name, func(t *testing.T) { test(t, name) })
		})
	}
	all.Wait()
}

// Package bench measures the agent through a real Mosquitto, which must be on
// the PATH, and soaks it. The chips are emulated. The baselines need Python with
// paho-mqtt 2. docs/performance.md has the figures.
//
//	go test ./interop/bench -bench . -benchtime 1x -timeout 40m
//	go test ./interop/bench -run Soak -soak 10m -timeout 20m -v
package bench

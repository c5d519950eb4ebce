// Package store keeps an agent's state on disk: one JSON file, with a part for
// each panel. It decides when to write, and tries again after a failure. It does
// not know what is in a panel's part.
//
// store.go takes and returns the parts, pace.go decides when they are written,
// and write.go writes them. damaged.go sets aside a file that cannot be used,
// large.go keeps large payloads in files of their own, and files.go has the atomic
// write and the agent's saved id.
package store

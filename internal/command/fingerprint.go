package command

import (
	"hash/maphash"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

var fingerprintSeed = maphash.MakeSeed()

// keysBesideAnimation are the keys that have no bearing on how content moves.
var keysBesideAnimation = []string{
	"id", "at", "ttl", // of every command
	"color", "icon_color", "progress", "only_text", // of a text
	"duration", "order", // of a page
	"name", "priority", "repeat", "sticky", "wake", // of a notification
}

// fingerprint returns the value for [Command.Fingerprint], given the payload's action.
func (p *parser) fingerprint(action Action) uint64 {
	if !mayAnimate(action) {
		return 0
	}
	var hash maphash.Hash
	hash.SetSeed(fingerprintSeed)
	fields, isObject := p.payload.parsedObject()
	if !isObject {
		hash.Write(p.payload.bytes)
		return hash.Sum64()
	}
	o := lenient.NewObject(fields)
	o.Ignore(keysBesideAnimation...)
	lenient.WriteHash(&hash, o.Rest())
	return hash.Sum64()
}

// mayAnimate reports whether an action has content that can move. It spares a
// stream of still frames the cost of a fingerprint.
func mayAnimate(action Action) bool {
	switch action := action.(type) {
	case *Show:
		_, isStill := action.Content.(*picture.Canvas) // An image is not decoded yet, so it counts as moving.
		return !isStill
	case *Page, *Notify:
		return true
	default:
		return false
	}
}

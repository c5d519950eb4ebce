// Package lenient reads payloads as people send them: in any letter case and
// encoding, with stray spaces, and with numbers and strings swapped.
//
// Reading has three stages:
//
//  1. [Text] decodes the bytes of a payload (text.go).
//  2. [JSON] parses that text into a value (json.go). Its parser is in
//     parser.go, number.go and string.go, and explain.go words its errors.
//  3. A [Reader] converts a value, or a plain string, into a Go type (readers.go,
//     color.go, time.go and list.go). An [Object] applies readers to the keys of
//     a JSON object (object.go).
//
// hash.go lets a caller recognise a value that it has seen before.
package lenient

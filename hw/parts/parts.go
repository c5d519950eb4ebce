// Package parts lists the supported chips.
package parts

import (
	"ledagent/hw"
	"ledagent/hw/is31fl3731"
	"ledagent/hw/is31fl373x"
	"ledagent/hw/is31fl3741"
	"ledagent/hw/is31fl3749"
)

// All returns every supported part.
func All() []hw.Part {
	return []hw.Part{
		is31fl373x.IS31FL3733.Part(),
		is31fl373x.IS31FL3733A.Part(),
		is31fl373x.IS31FL3736.Part(),
		is31fl373x.IS31FL3736A.Part(),
		is31fl3731.Part(),
		is31fl3741.IS31FL3741.Part(),
		is31fl3741.IS31FL3741A.Part(),
		is31fl3749.Part(),
	}
}

// Lookup finds a part by its name in lower case.
func Lookup(name string) (hw.Part, bool) {
	for _, part := range All() {
		if part.Name == name {
			return part, true
		}
	}
	return hw.Part{}, false
}

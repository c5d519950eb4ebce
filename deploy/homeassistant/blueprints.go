// Package blueprints holds the automation blueprints for Home Assistant, so that
// the agent can serve them.
//
// Home Assistant imports a blueprint as one file, so what several blueprints
// share has to be copied into each. The YAML files in this folder are therefore
// generated. Edit source, where a line "# include: NAME" stands for the file
// source/parts/NAME, and then run go generate here. A test fails if a generated
// file differs from its source.
package blueprints

import (
	"embed"
	"regexp"
)

//go:generate go test -run TestBlueprintsMatchTheirSource -update

// Files has each blueprint, under a name such as "notify.yaml".
//
//go:embed *.yaml
var Files embed.FS

// Blueprint describes one of [Files].
type Blueprint struct {
	File string `json:"file"`
	// Name is what Home Assistant calls the blueprint in its list.
	Name string `json:"name"`
}

// namePattern finds a blueprint's name without a YAML parser, which the agent has no other use for.
var namePattern = regexp.MustCompile(`(?m)^blueprint:\n  name: "(.+)"$`)

// List returns every blueprint, in the order of the file names.
func List() []Blueprint {
	// Reading embedded files cannot fail.
	entries, _ := Files.ReadDir(".")
	var list []Blueprint
	for _, entry := range entries {
		text, _ := Files.ReadFile(entry.Name())
		blueprint := Blueprint{File: entry.Name()}
		if match := namePattern.FindSubmatch(text); match != nil {
			blueprint.Name = string(match[1])
		}
		list = append(list, blueprint)
	}
	return list
}

package main

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// dependency is one package's import of another, each without "ledagent/" and "internal/".
type dependency struct{ from, to string }

func realImports(t *testing.T) []dependency {
	const format = `{{range .Imports}}{{$.ImportPath}} {{.}}{{"\n"}}{{end}}`
	out, err := exec.CommandContext(t.Context(), "go", "list", "-C", repository, "-f", format, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	ownImport := regexp.MustCompile(`(?m)^ledagent/(?:internal/)?(\S+) ledagent/(?:internal/)?(\S+)$`)
	var imports []dependency
	for _, match := range ownImport.FindAllStringSubmatch(string(out), -1) {
		imports = append(imports, dependency{from: match[1], to: match[2]})
	}
	if len(imports) == 0 {
		t.Fatalf("found no imports in:\n%s", out)
	}
	return imports
}

// architecturePicture returns the first code block of that language in the manual's page.
func architecturePicture(t *testing.T, language string) string {
	page := readManual(t)[repository+"/docs/architecture.md"]
	_, rest, found := strings.Cut(page, "```"+language+"\n")
	if !found {
		t.Fatalf("the page has no %s block", language)
	}
	picture, _, _ := strings.Cut(rest, "```")
	return picture
}

func TestImportsPointDownTheManualsRows(t *testing.T) {
	rowOf := map[string]int{}
	for i, row := range strings.Split(architecturePicture(t, "text"), "\n") {
		for folder := range strings.FieldsSeq(row) {
			rowOf[folder] = i + 1
		}
	}
	for _, d := range realImports(t) {
		from, _, _ := strings.Cut(d.from, "/")
		to, _, _ := strings.Cut(d.to, "/")
		if from == to {
			continue
		}
		if rowOf[from] == 0 || rowOf[to] <= rowOf[from] {
			t.Errorf("%s imports %s, which is not in a row below it", d.from, d.to)
		}
	}
}

func TestTheManualDrawsTheImportsWithinAPanel(t *testing.T) {
	drawn := regexp.MustCompile(`\w+ --> \w+`).FindAllString(architecturePicture(t, "mermaid"), -1)
	var actual []string
	for _, d := range realImports(t) {
		from, fromPart := strings.CutPrefix(d.from, "panel/")
		to, toPart := strings.CutPrefix(d.to, "panel/")
		if fromPart && toPart {
			actual = append(actual, from+" --> "+to)
		}
	}
	slices.Sort(drawn)
	slices.Sort(actual)
	if !slices.Equal(drawn, actual) {
		t.Errorf("the manual draws\n%q\nbut the imports are\n%q", drawn, actual)
	}
}

package web

import (
	"fmt"
	"net/http"

	blueprints "ledagent/deploy/homeassistant"
)

// serveBlueprintList tells the page which blueprints there are.
func serveBlueprintList(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, blueprints.List())
}

// serveBlueprint serves one blueprint, for Home Assistant's "Import blueprint".
func serveBlueprint(w http.ResponseWriter, r *http.Request) {
	text, err := blueprints.Files.ReadFile(r.PathValue("file"))
	if err != nil {
		var files []string
		for _, b := range blueprints.List() {
			files = append(files, b.File)
		}
		http.Error(w, fmt.Sprintf("no blueprint %q: there are %v", r.PathValue("file"), files), http.StatusNotFound)
		return
	}
	w.Header().Set("Content-Type", "text/yaml; charset=utf-8")
	// An error means that the client has disconnected.
	_, _ = w.Write(text)
}

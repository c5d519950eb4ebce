package main

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/topics"
)

const repository = "../.."

func readManual(t *testing.T) map[string]string {
	pages, _ := filepath.Glob(repository + "/docs/*.md")
	manual := map[string]string{}
	for _, page := range append(pages, repository+"/README.md", repository+"/CONTRIBUTING.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		manual[page] = string(text)
	}
	return manual
}

// startDemo runs the demo on free ports, and returns the URL of its broker.
func startDemo(t *testing.T, flags ...string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	args := append([]string{"demo", "--mqtt-port=0", "--http-port=0"}, flags...)
	demo := exec.CommandContext(ctx, "ledagent", args...)
	demo.Cancel = func() error { return demo.Process.Signal(os.Interrupt) }
	demo.WaitDelay = 20 * time.Second
	out, _ := demo.StdoutPipe()
	if err := demo.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		cancel()
		_ = demo.Wait() // it returns the context's error even after a clean exit
		if !demo.ProcessState.Success() {
			t.Errorf("the demo ended with %v", demo.ProcessState)
		}
	})
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if url, ok := strings.CutPrefix(lines.Text(), "  Broker  "); ok {
			return url
		}
	}
	t.Fatal("the demo printed no broker")
	return ""
}

var (
	example = regexp.MustCompile(`(?m)^(?:.*\| )?(?:mosquitto_pub|(?:sudo |go run ./cmd/)?ledagent send) .*$`)
	word    = regexp.MustCompile(`'[^']*'|"(?:\\.|[^"])*"|\S+`)
	// forTheDemo turns a command for a checkout or a Raspberry Pi into one for the demo.
	forTheDemo = strings.NewReplacer("go run ./cmd/", "", "sudo ", "", "raspberrypi/", "demo/")
	// unshell does what the shell would with the examples' quotes and clock.
	unshell = strings.NewReplacer(`\"`, `"`, `$(($(date +%s) + 2))`, "1700000000")
)

// asSend returns an example as the arguments of "ledagent send".
func asSend(t *testing.T, line string) []string {
	_, piped, _ := strings.Cut(line, "| mosquitto_pub ")
	line, _, _ = strings.Cut(line, "  # ")
	line = forTheDemo.Replace(line)
	words := word.FindAllString(line, -1)
	for i, w := range words {
		if w[0] == '\'' || w[0] == '"' {
			words[i] = unshell.Replace(w[1 : len(w)-1])
		}
	}
	if words[0] == "ledagent" {
		return words[1:]
	}
	if piped != "" { // head -c 192 /dev/urandom
		words = []string{"", "", strings.Fields(piped)[1], "-m", strings.Repeat("x", 192)}
	}
	to, ok := topics.Parse(topics.DefaultPrefix, words[2])
	if !ok || len(words) != 5 {
		t.Fatalf("expected mosquitto_pub -t TOPIC and a payload: %s", line)
	}
	target, payload := to.Agent+"/"+to.Panel, words[4]
	if to.Group != "" {
		target = "group/" + to.Group
	}
	if words[3] == "-f" {
		payload = "@" + payload
	}
	return []string{"send", target, path.Join(string(to.Command), to.Page), payload}
}

func TestTheManualsExamplesAreAccepted(t *testing.T) {
	t.Setenv("LEDAGENT_BROKER", startDemo(t))
	tried := map[topics.Command]bool{}
	for page, text := range readManual(t) {
		if page == recipesPage {
			continue // it has a test of its own
		}
		for _, line := range example.FindAllString(text, -1) {
			args := asSend(t, line)
			send := exec.CommandContext(t.Context(), "ledagent", args...)
			send.Dir = repository
			if out, err := send.CombinedOutput(); err != nil {
				t.Errorf("%s: %s\n%s", page, line, out)
			}
			name, _, _ := strings.Cut(args[2], "/")
			tried[topics.Command(name)] = true
		}
	}
	for _, command := range topics.Commands() {
		if !tried[command] {
			t.Errorf("the manual has no example of %s", command)
		}
	}
}

// anchors returns what GitHub makes of a page's headings.
func anchors(page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, strings.ReplaceAll(plain, " ", "-"))
	}
	return all
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	manual := readManual(t)
	for page, text := range manual {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(text, -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			}
			if link[2] != "" && !slices.Contains(anchors(manual[target]), link[2]) {
				t.Errorf("%s: %s has no heading %s", page, target, link[2])
			}
		}
	}
}

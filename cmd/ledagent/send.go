package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"ledagent/internal/fleet"
	"ledagent/topics"
)

// maxNamedPanels keeps the list of online panels in an error to a few lines.
const maxNamedPanels = 20

// sendDetails returns the help on send's arguments.
func sendDetails() string {
	return `TARGET   agent/panel or group/name; "ledagent fleet" lists them
COMMAND  ` + fleet.CommandNames() + `
PAYLOAD  a text or JSON; @FILE for a file's content, or @- for the standard input

Examples:
  ledagent send hall/sign text '21.5°'
  ledagent send hall/sign frame @logo.png
  ledagent send group/all set OFF`
}

func declareSend(flags *flag.FlagSet) action {
	timeout := flags.Duration("timeout", 10*time.Second, "how long to wait for the results, once the broker has the command")
	retain := flags.Bool("retain", false, "have the broker keep the command, in place of other content; with an empty payload, delete the one it keeps")
	return func(ctx context.Context, in invocation) error {
		if *timeout <= 0 {
			return usageError{errors.New("--timeout must be above 0, such as 5s")}
		}
		target, command := in.args[0], in.args[1]
		payload, err := readPayload(in.args[2])
		if err != nil {
			return usageError{err}
		}
		isPage := strings.HasPrefix(strings.ToLower(command), string(topics.Page)+"/")
		if len(payload) == 0 && !*retain && !isPage {
			return usageError{errors.New(`an empty payload does nothing without --retain; {"text":""} clears a text`)}
		}
		request, err := fleet.NewRequest(target, command, payload)
		if err != nil {
			return usageError{err}
		}
		request.Retain = *retain
		printWarnings(warnOfFileName(in.args[2]))
		client, _, err := fleetClient()
		if err != nil {
			return err
		}
		answers, err := client.Send(ctx, request, *timeout)
		if err == nil && len(payload) == 0 {
			done := "asked the broker to delete the retained command"
			if isPage {
				done = "asked for the page to be removed"
			}
			_, err = fmt.Println(done)
			return err
		}
		for _, answer := range answers {
			fmt.Println(answerLine(answer))
		}
		if err != nil {
			return err
		}
		if err := sendError(target, answers, *retain); err != nil {
			return withOnlinePanels(ctx, client, target, answers, err)
		}
		return nil
	}
}

// readPayload returns the payload that an argument gives: the content of a file
// for @FILE, the standard input for @-, and else the argument itself. A leading
// @@ stands for one @.
func readPayload(arg string) ([]byte, error) {
	if !strings.HasPrefix(arg, "@") {
		return []byte(arg), nil
	}
	path := arg[1:]
	if strings.HasPrefix(path, "@") {
		return []byte(path), nil
	}
	if path == "-" {
		return readPayloadFile(os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; write @@ for a text that starts with @", err)
	}
	defer file.Close()
	return readPayloadFile(file)
}

func readPayloadFile(file *os.File) ([]byte, error) {
	// One byte over the limit is enough for the request to be refused.
	payload, err := io.ReadAll(io.LimitReader(file, topics.MaxPayload+1))
	if err != nil {
		return nil, err
	}
	if len(payload) == 0 {
		// With --retain, a failed step of a pipeline would otherwise delete the command.
		return nil, fmt.Errorf("%s is empty", file.Name())
	}
	return payload, nil
}

// warnOfFileName returns a warning if a payload that is sent as it stands is
// also the name of a file, which the user then probably meant to send.
func warnOfFileName(arg string) []string {
	info, err := os.Stat(arg)
	if err != nil || !info.Mode().IsRegular() || strings.HasPrefix(arg, "@") {
		return nil
	}
	return []string{fmt.Sprintf("this sends the name %q; to send that file's content, write @%s", arg, arg)}
}

func answerLine(a fleet.Answer) string {
	line := fmt.Sprintf("%s: %s", a.Panel, a.Outcome)
	switch {
	case a.Outcome == fleet.Refused:
		return line + ": " + a.Error
	case a.Warning != "":
		return line + ": warning: " + a.Warning
	}
	return line
}

// sendError returns nil if there are answers, and every panel took the command.
func sendError(target string, answers []fleet.Answer, retained bool) error {
	failed := 0
	for _, answer := range answers {
		if !answer.Outcome.OK() {
			failed++
		}
	}
	note := ""
	if retained {
		note = "; it was sent as retained, for those that come later"
	}
	switch {
	case len(answers) == 0:
		return fmt.Errorf("no panel is known in %s, and none answered%s", target, note)
	case failed > 0:
		return fmt.Errorf("%d of %d did not confirm the command%s", failed, len(answers), note)
	}
	return nil
}

// withOnlinePanels adds the names of the panels that are online to the error of
// a send, if the target was none of them. The user has then most likely
// mistyped it, or does not know the agent's id.
func withOnlinePanels(ctx context.Context, client fleet.Client, target string, answers []fleet.Answer, sendErr error) error {
	isGroup := strings.HasPrefix(target, "group/")
	if isGroup && len(answers) > 0 {
		return sendErr // the group exists, and each answer has a line of its own
	}
	agents, err := client.List(ctx)
	if err != nil {
		return sendErr // this user may not be allowed to list the fleet
	}
	var online []string
	for _, a := range agents {
		for _, p := range a.Panels {
			name := a.ID + "/" + p.Name
			if name == target && a.Status == topics.Online {
				return sendErr
			}
			if p.Status == topics.Online {
				online = append(online, name)
			}
		}
	}

	switch more := len(online) - maxNamedPanels; {
	case len(online) == 0:
		return fmt.Errorf("%w\nno panel is online on %s", sendErr, client.Broker.Addresses())
	case more > 0:
		online = append(online[:maxNamedPanels], fmt.Sprintf("and %d more; see ledagent fleet", more))
	}
	return fmt.Errorf("%w\nthe panels that are online: %s", sendErr, strings.Join(online, ", "))
}

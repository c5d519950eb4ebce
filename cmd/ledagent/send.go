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

func setupSend(flags *flag.FlagSet) action {
	timeout := flags.Duration("timeout", 10*time.Second, "how long to wait for the results, once the broker has the command")
	retain := flags.Bool("retain", false, "have the broker keep the command, in place of other content; with an empty payload, delete the one it keeps")
	return func(ctx context.Context, args []string) error {
		if *timeout <= 0 {
			return usageError{errors.New("--timeout must be above 0, such as 5s")}
		}
		payload, err := readPayload(args[2])
		if err != nil {
			return usageError{err}
		}
		removesPage := strings.HasPrefix(strings.ToLower(args[1]), string(topics.Page)+"/")
		if len(payload) == 0 && !*retain && !removesPage {
			return usageError{errors.New(`an empty payload does nothing without --retain; {"text":""} clears a text`)}
		}
		request, err := fleet.NewRequest(args[0], args[1], payload)
		if err != nil {
			return usageError{err}
		}
		request.Retain = *retain
		client, _, err := fleetClient()
		if err != nil {
			return err
		}
		answers, err := client.Send(ctx, request, *timeout)
		if err == nil && len(payload) == 0 {
			done := "asked the broker to delete the retained command"
			if removesPage {
				done = "asked for the page to be removed"
			}
			_, err = fmt.Println(done)
			return err
		}
		failed := printAnswers(answers)
		if err != nil {
			return err
		}
		return sendError(args[0], len(answers), failed, *retain)
	}
}

// readPayload takes @FILE for a file, @- for the standard input and @@ for an @.
func readPayload(arg string) ([]byte, error) {
	path, isFile := strings.CutPrefix(arg, "@")
	if !isFile || strings.HasPrefix(path, "@") {
		return []byte(path), nil
	}
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, fmt.Errorf("%w; write @@ for a text that starts with @", err)
		}
		defer file.Close()
	}
	payload, err := io.ReadAll(io.LimitReader(file, topics.MaxPayload+1))
	if err == nil && len(payload) == 0 {
		// With --retain, a failed step of a pipeline would delete the command.
		err = fmt.Errorf("%s is empty", file.Name())
	}
	return payload, err
}

func printAnswers(answers []fleet.Answer) (failed int) {
	for _, a := range answers {
		fmt.Println(answerLine(a))
		if !a.Outcome.OK() {
			failed++
		}
	}
	return failed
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

func sendError(target string, panels, failed int, retained bool) error {
	note := ""
	if retained {
		note = "; it was sent as retained, for those that come later"
	}
	switch {
	case panels == 0:
		return fmt.Errorf("no panel is known in %s, and none answered%s", target, note)
	case failed > 0:
		return fmt.Errorf("%d of %d did not confirm the command%s", failed, panels, note)
	}
	return nil
}

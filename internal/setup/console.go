package setup

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"
)

var (
	errInterrupted = errors.New("setup was interrupted")
	errNoAnswer    = errors.New("the input ended before the last question was answered")
	errLongAnswer  = errors.New("an answer is too long")
)

// maxAnswer is the length of MQTT's longest password. It keeps a wrong pipe from filling the memory.
const maxAnswer = 65535

// The control characters that a terminal sends in raw mode.
const (
	keyInterrupt = 0x03 // Ctrl-C
	keyEndOfFile = 0x04 // Ctrl-D
	keyBackspace = 0x08 // Ctrl-H, which some terminals send for Backspace
	keyKillLine  = 0x15 // Ctrl-U
	keyDelete    = 0x7f // what most terminals send for Backspace
)

// console asks questions. After an error it must not be used again, since a
// goroutine may still be waiting for the answer.
type console struct {
	in  *bufio.Reader
	out io.Writer
	// terminal is the input if that is a terminal, and else nil.
	terminal *os.File
}

func newConsole(in io.Reader, out io.Writer) *console {
	c := &console{in: bufio.NewReaderSize(in, maxAnswer+len("\r\n")), out: out}
	if file, ok := in.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		c.terminal = file
	}
	return c
}

// say prints a line.
func (c *console) say(format string, args ...any) { fmt.Fprintf(c.out, format+"\n", args...) }

// ask returns an answer without the space around it. If the answer is empty, it
// returns the suggestion, which it shows in brackets.
func (c *console) ask(ctx context.Context, question, suggestion string) (string, error) {
	if suggestion != "" {
		question += " [" + suggestion + "]"
	}
	fmt.Fprint(c.out, question+": ")
	answer, err := runUntilDone(ctx, c.readLine)
	// A terminal has shown the answer and its line end. A pipe's answer is not
	// repeated: if its lines are out of step, this one may be the password.
	if c.terminal == nil || err != nil {
		fmt.Fprintln(c.out)
	}
	return cmp.Or(strings.TrimSpace(answer), suggestion), err
}

// confirm asks until it gets yes or no. An empty answer is yes.
func (c *console) confirm(ctx context.Context, question string) (bool, error) {
	for {
		answer, err := c.ask(ctx, question+" (yes or no)", "yes")
		if err != nil {
			return false, err
		}
		switch strings.ToLower(answer) {
		case "y", "yes":
			return true, nil
		case "n", "no":
			return false, nil
		}
	}
}

// askSecret returns an answer exactly as it was typed, and does not show it.
//
// It does not use term.ReadPassword. That turns the echo off only after the
// question is on the screen, and cannot be interrupted to turn it on again.
func (c *console) askSecret(ctx context.Context, question string) (string, error) {
	defer fmt.Fprintln(c.out)
	read := c.readLine
	if c.terminal != nil {
		fd := int(c.terminal.Fd())
		before, err := term.MakeRaw(fd)
		if err != nil {
			return "", fmt.Errorf("cannot hide the password: %w", err)
		}
		// If this fails, the terminal is gone and needs no restoring.
		defer func() { _ = term.Restore(fd, before) }()
		read = c.readRawLine
	}
	fmt.Fprint(c.out, question+": ")
	return runUntilDone(ctx, read)
}

// runUntilDone calls f, but gives up when ctx ends. It is for work that cannot
// be cancelled, such as a read from the standard input, which it leaves running.
func runUntilDone[T any](ctx context.Context, f func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	results := make(chan result, 1)
	go func() {
		value, err := f()
		results <- result{value, err}
	}()
	select {
	case r := <-results:
		return r.value, r.err
	case <-ctx.Done():
		var zero T
		return zero, errInterrupted
	}
}

// readLine returns a line without its end, which the last line may lack.
func (c *console) readLine() (string, error) {
	line, err := c.in.ReadSlice('\n')
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return "", errLongAnswer
	case errors.Is(err, io.EOF) && len(line) == 0:
		return "", errNoAnswer
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	}
	line = bytes.TrimSuffix(line, []byte("\n"))
	line = bytes.TrimSuffix(line, []byte("\r"))
	return string(line), nil
}

// readRawLine reads a line from a terminal in raw mode, which leaves the
// editing keys and Ctrl-C to the program.
func (c *console) readRawLine() (string, error) {
	var line []byte
	for len(line) <= maxAnswer {
		key, err := c.in.ReadByte()
		if err != nil {
			return "", errNoAnswer
		}
		switch key {
		case '\r', '\n':
			return string(line), nil
		case keyInterrupt:
			return "", errInterrupted
		case keyEndOfFile:
			return "", errNoAnswer
		case keyKillLine:
			line = nil
		case keyBackspace, keyDelete:
			_, size := utf8.DecodeLastRune(line)
			line = line[:len(line)-size]
		default:
			line = append(line, key)
		}
	}
	return "", errLongAnswer
}

// Package setup is the dialogue behind "ledagent setup". It takes a new user
// from a connected board to a running agent.
//
// All changes are made to a copy of the settings file in memory, which is saved
// only after the last question. So an interruption changes nothing.
//
// setup.go has the order of the steps. panels.go finds the board, broker.go asks
// for the broker and the login until they work, and identity.go makes sure that
// the agent's id suits the broker. probe.go has the trial connections for those
// two, and console.go reads the answers.
package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"ledagent/internal/hardware/detect"
	"ledagent/internal/service"
	"ledagent/internal/settings"
	"ledagent/internal/settings/envfile"
)

// The agent's variables that setup writes.
const (
	idVariable           = "LEDAGENT_ID"
	brokerVariable       = "LEDAGENT_BROKER"
	usernameVariable     = "LEDAGENT_USERNAME"
	passwordVariable     = "LEDAGENT_PASSWORD"
	passwordFileVariable = "LEDAGENT_PASSWORD_FILE"
	panelsVariable       = "LEDAGENT_PANELS"
)

// Options is what Run works with.
type Options struct {
	// Path is the settings file. It need not exist. Only its settings count,
	// and not the environment's, which the service would not see.
	Path string
	// Service is restarted, with Restart, if Path is its settings file.
	Service service.Service
	Restart func(context.Context) error

	// Detect looks for LED chips, and writes what it finds for a person to read.
	Detect func(io.Writer) []detect.Suggestion
	// DetectAgain chooses the board anew even if the settings have a panel.
	DetectAgain bool

	// In has the answers, a line each. It may be a terminal or a pipe.
	In  io.Reader
	Out io.Writer
}

// wizard is one run of the dialogue.
type wizard struct {
	Options
	*console
	file *envfile.File
	// isNewFile is set if the settings file does not exist yet.
	isNewFile bool
}

// Run asks its questions, saves the settings file and starts the service.
func Run(ctx context.Context, o Options) error {
	w := &wizard{Options: o, console: newConsole(o.In, o.Out)}
	checked, err := w.prepare(ctx)
	if ctx.Err() != nil {
		err = errInterrupted
	}
	if err == nil {
		err = w.file.Save()
	}
	if errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w; run this with sudo", err)
	}
	if err != nil {
		return fmt.Errorf("%w\nnothing was changed", err)
	}
	w.say("\nSaved %s.", w.Path)
	return w.finish(ctx, checked)
}

// prepare holds the dialogue, and returns the settings that w.file then has.
func (w *wizard) prepare(ctx context.Context) (settings.Agent, error) {
	if err := w.openFile(); err != nil {
		return settings.Agent{}, err
	}
	isFirstRun := len(w.raw().Panels) == 0
	if err := w.configurePanels(ctx); err != nil {
		return settings.Agent{}, err
	}
	if err := w.configureBroker(ctx); err != nil {
		return settings.Agent{}, err
	}
	if isFirstRun {
		// Later, an agent that is online under this id would be this one.
		if err := w.avoidTakenID(ctx); err != nil {
			return settings.Agent{}, err
		}
	}
	checked, warnings, err := w.raw().Check()
	for _, warning := range warnings {
		w.say("warning: %s", warning)
	}
	return checked, err
}

// openFile reads the settings file, and makes sure before any question that it can be saved.
func (w *wizard) openFile() error {
	file, err := envfile.Read(w.Path)
	w.isNewFile = errors.Is(err, fs.ErrNotExist)
	if w.isNewFile {
		file = envfile.New(w.Path)
	} else if err != nil {
		return err
	}
	w.file = file
	if err := file.CheckWritable(); err != nil {
		return fmt.Errorf("cannot write %s: %w", w.Path, err)
	}
	return nil
}

// raw returns the settings as they stand, as the agent will read them.
func (w *wizard) raw() settings.Raw {
	raw := settings.FromValues(w.file.Values())
	if strings.TrimSpace(raw.StateDir) == "" && w.Service.Reads(w.Path) {
		raw.StateDir = w.Service.StateDir
	}
	return raw
}

// check returns the settings as they stand, checked.
func (w *wizard) check() (settings.Agent, error) {
	checked, _, err := w.raw().Check()
	if err != nil {
		return settings.Agent{}, w.mistakeInFile(err)
	}
	return checked, nil
}

// mistakeInFile is for problems with settings that setup does not ask about.
func (w *wizard) mistakeInFile(problems error) error {
	return fmt.Errorf("correct these settings in %s first:\n%w", w.Path, problems)
}

// variable is a name and its value.
type variable struct{ name, value string }

// setAll changes variables in the copy of the settings file.
func (w *wizard) setAll(variables ...variable) error {
	for _, v := range variables {
		if err := w.file.Set(v.name, v.value); err != nil {
			return err
		}
	}
	return nil
}

// finish starts the agent, or says how to, and then how to put a text on the panel.
func (w *wizard) finish(ctx context.Context, checked settings.Agent) error {
	if info, err := os.Stat(w.Path); err == nil && info.Mode()&0o004 != 0 && w.raw().Password != "" {
		w.say("warning: every user of this machine can read the password in that file")
	}
	withFile := "ledagent --env-file " + shellWord(w.Path)
	program := withFile
	if w.Service.Reads(w.Path) {
		program = "sudo ledagent" // which finds the file by itself
		err := w.startService(ctx)
		switch {
		case errors.Is(err, service.ErrNoSystemd):
			w.say("The service was not started, because %v. To start the agent by hand:\n\n  sudo %s", err, withFile)
		case err != nil:
			return fmt.Errorf("the service did not start; see journalctl -u ledagent\n%w", err)
		default:
			w.say("The service is running.")
		}
	} else {
		w.say("Start the agent with these settings:\n\n  %s", withFile)
	}

	id, _, _ := service.ID(checked) // if the saved id cannot be read, the best guess will do
	w.say("\nTo put a text on the panel:\n\n  %s send %s/%s text Hello", program, id, checked.Panels[0].Name)
	return nil
}

func (w *wizard) startService(ctx context.Context) error {
	if w.isNewFile {
		if err := w.Service.GrantAccess(); err != nil {
			return err
		}
	}
	return w.Restart(ctx)
}

// shellWord quotes a path for the shell, if it needs that.
func shellWord(path string) string {
	if !strings.ContainsAny(path, " \t\n!\"#$&'()*;<>?[\\]^`{|}~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

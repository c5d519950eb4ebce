// Package service describes the agent as the Debian package installs it, for
// the subcommands that run beside it: where its files are, which id it has
// (id.go), and how it is restarted.
package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
)

// name is that of the systemd unit, and of the user and group that it runs as.
const name = "ledagent"

// ErrNoSystemd reports a machine on which nothing can start the service, such as a container.
var ErrNoSystemd = errors.New("systemd is not running")

// Service has the paths of an installed agent.
type Service struct {
	// SettingsFile is the file that the service is started with.
	SettingsFile string
	// StateDir is the folder that systemd gives the service. The setting
	// STATE_DIR overrides it.
	StateDir string
}

// Packaged returns the paths that deploy/systemd/ledagent.service sets.
func Packaged() Service {
	return Service{SettingsFile: "/etc/ledagent/ledagent.env", StateDir: "/var/lib/ledagent"}
}

// Reads reports whether a path names the service's settings file, however it is spelt.
func (s Service) Reads(path string) bool {
	if absolute, err := filepath.Abs(path); err == nil && absolute == s.SettingsFile {
		return true // also if the file does not exist yet
	}
	given, givenErr := os.Stat(path)
	own, ownErr := os.Stat(s.SettingsFile)
	return givenErr == nil && ownErr == nil && os.SameFile(given, own)
}

// GrantAccess lets the service read a settings file that was newly created, as
// deploy/systemd/tmpfiles.conf does for the one in the package. It does nothing
// if the service's group does not exist.
func (s Service) GrantAccess() error {
	group, err := user.LookupGroup(name)
	if _, missing := errors.AsType[user.UnknownGroupError](err); missing {
		return nil
	}
	if err != nil {
		return err
	}
	gid, err := strconv.Atoi(group.Gid)
	if err != nil {
		return err
	}
	const keepUser = -1
	if err := os.Chown(s.SettingsFile, keepUser, gid); err != nil {
		return err
	}
	return os.Chmod(s.SettingsFile, 0o640)
}

// Restart starts the service, and first stops it if it runs. It returns once
// the agent has told systemd that its panels are ready.
func Restart(ctx context.Context) error {
	output, err := exec.CommandContext(ctx, "systemctl", "restart", name+".service").CombinedOutput()
	if err == nil {
		return nil
	}
	// systemd creates this folder when it boots a machine; see sd_booted(3).
	if _, statErr := os.Stat("/run/systemd/system"); statErr != nil {
		return ErrNoSystemd
	}
	return fmt.Errorf("systemctl restart %s: %w: %s", name, err, bytes.TrimSpace(output))
}

package main

import (
	"cmp"
	"context"
	"flag"
	"io"
	"os"

	"ledagent/hw"
	"ledagent/internal/hardware/detect"
	"ledagent/internal/service"
	"ledagent/internal/setup"
)

const setupDetails = `It writes the service's settings file, which needs sudo, or the file that
--env-file names. Other lines of the file stay as they are. It reads its answers
from the standard input, a line each. If it is interrupted, it changes nothing.`

func declareSetup(flags *flag.FlagSet) action {
	detectAgain := flags.Bool("detect", false, "look for the board again, in place of the panels that the settings have")
	return func(ctx context.Context, in invocation) error {
		return setup.Run(ctx, setup.Options{
			Path:        cmp.Or(in.settingsFile, installed.SettingsFile),
			Service:     installed,
			Restart:     service.Restart,
			Detect:      scanBuses,
			DetectAgain: *detectAgain,
			In:          os.Stdin,
			Out:         os.Stdout,
		})
	}
}

func scanBuses(w io.Writer) []detect.Suggestion {
	i2c, spi := busPaths()
	return detect.Scan(w, i2c, spi, hw.OpenI2C)
}

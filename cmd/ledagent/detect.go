package main

import (
	"context"
	"os"
	"path/filepath"

	"ledagent/hw"
	"ledagent/internal/hardware/detect"
)

func detectChips(context.Context) error {
	i2c, spi := busPaths()
	detect.Report(os.Stdout, i2c, spi, hw.OpenI2C)
	return nil
}

// busPaths returns the device files of this machine's buses.
func busPaths() (i2c, spi []string) {
	// The patterns are constant, and a bad pattern is Glob's only error.
	i2c, _ = filepath.Glob("/dev/i2c-*")
	spi, _ = filepath.Glob("/dev/spidev*")
	return i2c, spi
}

package main

import (
	"context"
	"os"
	"path/filepath"

	"ledagent/hw"
	"ledagent/internal/hardware/detect"
)

func detectChips(context.Context) error {
	// The patterns are constant, and a bad pattern is Glob's only error.
	i2c, _ := filepath.Glob("/dev/i2c-*")
	spi, _ := filepath.Glob("/dev/spidev*")
	detect.Report(os.Stdout, i2c, spi, hw.OpenI2C)
	return nil
}

package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"ledagent/internal/picture"
	"ledagent/internal/sys/timezone"
)

// check reports every problem with the settings, or describes what they amount
// to. It opens no bus and no connection.
func check(context.Context) error {
	s, warnings, err := loadSettings()
	if err != nil {
		return err
	}
	icons, iconWarnings := picture.LoadIcons(s.IconDir)
	for _, warning := range iconWarnings {
		warnings = append(warnings, "LEDAGENT_ICON_DIR: "+warning)
	}
	printWarnings(warnings)
	for _, p := range s.Panels {
		describePanel(os.Stdout, p)
	}
	describeStreams(os.Stdout, s)
	if s.IconDir != "" {
		fmt.Printf("Icons in %s: %d\n", s.IconDir, len(icons))
	}
	fmt.Println("Time zone:", timezone.Describe(time.Now().In(timezone.Local())))
	fmt.Println("The settings are good.")
	return nil
}

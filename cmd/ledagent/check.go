package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"ledagent/internal/picture"
	"ledagent/internal/service"
	"ledagent/internal/sys/timezone"
	"ledagent/topics"
)

// check reports every problem with the settings, or describes what they amount
// to. It opens no bus and no connection, and creates no file.
func check(_ context.Context, in invocation) error {
	if in.settingsFile != "" && installed.Reads(in.settingsFile) {
		// The service's id is saved in the folder that systemd gives it in this way.
		if err := os.Setenv("STATE_DIRECTORY", installed.StateDir); err != nil {
			return err
		}
	}
	s, warnings, err := loadSettings()
	if err != nil {
		return err
	}
	icons, iconWarnings := picture.LoadIcons(s.IconDir)
	for _, warning := range iconWarnings {
		warnings = append(warnings, "LEDAGENT_ICON_DIR: "+warning)
	}
	id, idSource, err := service.ID(s)
	if err != nil {
		warnings = append(warnings, fmt.Sprintf("cannot read the saved id, so the agent may have another than the one below: %v", err))
	}
	printWarnings(warnings)

	for _, p := range s.Panels {
		describePanel(os.Stdout, p, topics.Panel(s.TopicPrefix, id, p.Name))
	}
	describeStreams(os.Stdout, s)
	if in.settingsFile != "" {
		fmt.Println("Settings file:", in.settingsFile)
	}
	fmt.Printf("Agent id: %s (%s)\n", id, describeIDSource(idSource, s))
	fmt.Println("Broker:", describeBroker(s.Broker))
	if s.IconDir != "" {
		fmt.Printf("Icons in %s: %d\n", s.IconDir, len(icons))
	}
	fmt.Println("Time zone:", timezone.Describe(time.Now().In(timezone.Local())))
	fmt.Println("The settings are good.")
	return nil
}

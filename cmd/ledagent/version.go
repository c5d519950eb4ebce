package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
)

// version is set by the linker when a release is built.
var version string

func printVersion(context.Context) error {
	_, err := fmt.Println("ledagent", buildVersion())
	return err
}

// buildVersion returns the release's version, or else the one that the go
// command derived from the repository, or else "dev".
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "dev"
}

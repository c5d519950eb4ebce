package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
)

// version is set when a release is built.
var version string

func printVersion(context.Context) error {
	_, err := fmt.Println("ledagent", buildVersion())
	return err
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "dev"
}

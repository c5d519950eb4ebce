package thermal

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// ReadFile reads a temperature in °C from a file.
//
// The kernel's files, such as those of hwmon and of thermal zones, always hold
// thousandths of a degree. Any other file may hold degrees or thousandths, and a
// number that could be either is taken as degrees.
func ReadFile(path string) (float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(string(data)), 64)
	if err != nil || math.IsNaN(value) {
		return 0, fmt.Errorf("%s does not hold a number", path)
	}
	if plausible(value) && !isKernelFile(path) {
		return value, nil
	}
	return value / 1000, nil
}

// isKernelFile reports whether a path leads to /sys, directly or through symbolic
// links, or to a file of sysfs that is mounted elsewhere, as in a container.
func isKernelFile(path string) bool {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return onSysfs(path)
	}
	target, _ := filepath.EvalSymlinks(absolute) // with an error it is empty
	return strings.HasPrefix(absolute, "/sys/") || strings.HasPrefix(target, "/sys/") || onSysfs(path)
}

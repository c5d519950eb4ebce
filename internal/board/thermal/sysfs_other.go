//go:build !linux

package thermal

// onSysfs is always false, since only Linux has a sysfs.
func onSysfs(string) bool { return false }

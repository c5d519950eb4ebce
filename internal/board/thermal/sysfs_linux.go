package thermal

import "golang.org/x/sys/unix"

// onSysfs reports whether a file is on the kernel's sysfs, wherever that is mounted.
func onSysfs(path string) bool {
	var filesystem unix.Statfs_t
	err := unix.Statfs(path, &filesystem)
	return err == nil && filesystem.Type == unix.SYSFS_MAGIC
}

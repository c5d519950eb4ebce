// Package intake turns a panel's messages into commands, in their order. It
// skips replays, holds commands until their time, has images decoded, and sees
// that each command gets one result. It does not know what any command does.
//
// A message passes through the files in this order:
//
//   - inbox.go queues it for the panel's goroutine, which calls [Intake.Run] in intake.go.
//   - replay.go skips it if package retained says that the panel has had it.
//   - job.go parses it into a job, and in the end executes that.
//   - decode.go queues a job that has a large image, or must follow one.
//   - held.go keeps a job until the time in its "at".
//   - reply.go sends its result once the picture has reached the chips.
//
// shared.go limits how much all of an agent's panels parse and decode at once,
// shared_payload.go lets them read a group's large payload only once, and
// saved.go is the package's part of the state file.
package intake

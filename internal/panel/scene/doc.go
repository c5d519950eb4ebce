// Package scene decides what a panel should show. Commands and the time go in.
// A picture, the time of its next change, events and the state to save come out.
// It starts no goroutine, reads no clock and does no I/O.
//
// [Scene.Apply] carries a command out (scene.go), and [Scene.Render] makes the
// picture for one step (render.go, with its buffers in screen.go). The picture
// is the highest of these layers (layers.go) that has something to show:
//
//  1. a notification (notices.go);
//  2. a live stream (content.go);
//  3. an effect (content.go);
//  4. the content, which is a frame, a text or a drawing (content.go);
//  5. the page whose turn it is (pages.go and turns.go).
//
// The light gives that picture its brightness and colour (light.go), and a
// breath makes it rise and fall (breath.go, breath_engines.go and
// breath_timing.go). saved.go and restore.go carry the scene over a restart.
// On a new panel that cannot get online, a hint replaces the plain light (hint.go).
//
// Times in this package are steady times, as [schedule.Tick.Now] is, unless a
// comment says otherwise. The package picture and the state file use the system
// clock, so times are converted on their way to and from those.
package scene

// Package command turns the payloads of the command topics into typed commands.
// It checks them against a panel's format, but carries none out: that is the job
// of the packages scene and panel.
//
// [Panel.Parse] is the way in (parse.go). It returns a [Command] (command.go),
// whose [Action] says what is asked for, and whose [Traits] (traits.go) tell the
// intake how to order it among others. Decoding images is slow, so Parse only
// checks their headers and leaves the rest to [Command.Load].
//
// Each command has a file with its action, its traits and its parser: light.go,
// brightness.go, frame.go, text.go, draw.go, notify.go, page.go, breath.go, config.go
// and trigger.go. The other files hold what several commands share:
//
//   - card.go and style.go read the keys of a text, a notification and a page;
//   - image.go, base64.go, buffer.go and pixels.go read the forms of a picture,
//     and packed_colors.go explains a common mistake in them;
//   - payload.go, shared_payload.go and shared_images.go let the panels of a group
//     read a payload once, and use one copy of its images;
//   - values.go reads names, percentages and coordinates, and sensor_keys.go
//     the values that a sensor may lack;
//   - chart.go reads the values and the scale of a chart;
//   - fingerprint.go recognises content that is sent again;
//   - warnings.go collects the ways in which a command will not be as asked.
//
// temperature.go reads the payload of a sensor, which is not a command.
package command

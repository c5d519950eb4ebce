// Package settings reads and checks the agent's configuration.
//
// It works in two steps. [FromEnv] collects the LEDAGENT_ variables, as text,
// in a [Raw]. [Raw.Check] then parses them into an [Agent], and reports every
// problem at once, each under the name of its variable. While the agent runs,
// [Panel.Tune] applies the changes that arrive over MQTT with the same parsers.
//
// The files divide the work like this:
//
//   - settings.go has the checked types, and raw.go the unchecked ones.
//   - variables.go builds the names of the variables, and suggest.go warns of
//     names that mean nothing, with the help of spelling.go.
//   - check.go checks the agent's own settings, with broker.go and login.go.
//   - panel.go checks a panel, with board.go, devices.go, pins.go, options.go,
//     layout.go and heat.go. claims.go keeps two panels off the same hardware.
//   - tunables.go lists the settings that may change over MQTT, and tune.go
//     applies such changes.
//   - values.go parses numbers, lists and times, and report.go collects the
//     problems and warnings.
//
// Package envfile, below this one, is for files of such variables.
//
// To add a setting, give it a field in [Raw] or [RawPanel], parse it in
// check.go or panel.go, and give it a row in docs/settings.md. One that may
// also change over MQTT is parsed by an entry in tunables.go instead. A
// setting that only some chips have belongs in their [ledagent/hw.Part].
package settings

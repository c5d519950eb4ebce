package setup

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ledagent/hw/parts"
	"ledagent/internal/board/preset"
	"ledagent/internal/hardware/detect"
	"ledagent/internal/settings"
)

// firstPanelName is that of the first panel that setup adds. The next is sign2.
const firstPanelName = "sign"

// notAPanel is the choice for a device that only looks like an LED chip.
const notAPanel = "none"

// hardware is what a panel is made of.
type hardware struct {
	// model is a value of BOARD or of CHIP.
	model string
	bus   string
	// addresses is empty for the model's usual address, and for SPI.
	addresses []uint16
}

// configurePanels gives the settings a panel, unless they have one, and checks
// every setting that the later steps will not ask about.
func (w *wizard) configurePanels(ctx context.Context) error {
	existing := w.raw().Panels
	keep := len(existing) > 0 && !w.DetectAgain
	if !keep {
		found, err := w.chooseHardware(ctx)
		if err != nil {
			return err
		}
		if err := w.setPanels(existing, found); err != nil {
			return err
		}
	}

	raw := w.raw()
	raw.Broker = ""
	raw.PasswordFile = ""
	checked, _, err := raw.Check()
	if err != nil {
		return w.mistakeInFile(err)
	}
	for _, p := range checked.Panels {
		w.say("The panel %q is %s.", p.Name, describePanel(p))
	}
	if keep {
		w.say("To choose the board again, run setup with --detect.")
	}
	return nil
}

func describePanel(p settings.Panel) string {
	model := p.Part.Name
	if p.Board.Name != "" {
		model = p.Board.Maker + " " + p.Board.Product
	}
	return fmt.Sprintf("the %s on %s, with %d×%d pixels", model, p.Devices[0].Bus, p.Layout.Width, p.Layout.Height)
}

// chooseHardware returns the hardware of at least one panel. It looks for it
// until it finds some, or the user names a board that is not connected yet.
func (w *wizard) chooseHardware(ctx context.Context) ([]hardware, error) {
	for {
		w.say("Looking for LED boards...")
		var report bytes.Buffer
		suggestions, err := runUntilDone(ctx, func() ([]detect.Suggestion, error) { return w.Detect(&report), nil })
		if err != nil {
			return nil, err
		}
		// An SPI chip cannot be probed, so its suggestion means only that there is an SPI bus.
		suggestions = slices.DeleteFunc(suggestions, func(s detect.Suggestion) bool { return len(s.Addresses) == 0 })

		var chosen []hardware
		if len(suggestions) > 0 {
			chosen, err = w.identify(ctx, suggestions)
		} else {
			w.say("%s", strings.TrimSpace(report.String())) // it says why nothing was found
		}
		if err == nil && len(chosen) == 0 {
			chosen, err = w.askForMissingHardware(ctx)
		}
		if err != nil || len(chosen) > 0 {
			return chosen, err
		}
	}
}

// identify asks what each of the devices that answered is, since no register
// tells the boards with one kind of chip apart.
func (w *wizard) identify(ctx context.Context, suggestions []detect.Suggestion) ([]hardware, error) {
	var chosen []hardware
	for _, s := range suggestions {
		w.say("\nA chip answers at %s on %s. It can be any of these:\n", formatAddresses(s.Addresses), s.Bus)
		model, err := w.choose(ctx, "Which is it?", append(modelsFor(s), notAPanel), "1")
		if err != nil {
			return nil, err
		}
		if model != notAPanel {
			chosen = append(chosen, hardware{model: model, bus: s.Bus, addresses: s.Addresses})
		}
	}
	return chosen, nil
}

// modelsFor returns the suggested boards, and then the bare chips that can have
// the address, for a board that has no preset.
func modelsFor(s detect.Suggestion) []string {
	models := slices.Clone(s.Choices)
	for _, part := range parts.All() {
		fits := s.Addresses[0] >= part.FirstAddress && s.Addresses[0] <= part.LastAddress
		if fits && !slices.Contains(models, part.Name) {
			models = append(models, part.Name)
		}
	}
	return models
}

// askForMissingHardware lets the user name what was not found. It returns
// nothing if the user would rather look again.
func (w *wizard) askForMissingHardware(ctx context.Context) ([]hardware, error) {
	var models []string
	for _, board := range preset.All() {
		models = append(models, board.Name)
	}
	for _, part := range parts.All() {
		models = append(models, part.Name)
	}
	w.say("\nNo board was found. You can connect it later, if you say which it is:\n")
	model, err := w.choose(ctx, "Which is it? Or press Enter to look again", models, "")
	if err != nil || model == "" {
		return nil, err
	}

	usualBus, _ := checkBus(model, "") // the default suits every model
	for {
		answer, err := w.ask(ctx, "Its bus, or sim for an emulated board", usualBus)
		if err != nil {
			return nil, err
		}
		bus, err := checkBus(model, answer)
		if err == nil {
			return []hardware{{model: model, bus: bus}}, nil
		}
		w.say("That is not a bus for the %s.", model)
	}
}

// checkBus returns the full name of a bus, if it suits a board or a chip.
func checkBus(model, bus string) (string, error) {
	panel := settings.RawPanel{Name: firstPanelName, Bus: bus}
	if isBoard(model) {
		panel.Board = model
	} else {
		panel.Chip = model
	}
	checked, _, err := settings.Raw{Panels: []settings.RawPanel{panel}}.Check()
	if err != nil {
		return "", err
	}
	return checked.Panels[0].Devices[0].Bus, nil
}

// choose lists the models, and asks until it gets the number or the name of
// one. With no suggestion, an empty answer gives "".
func (w *wizard) choose(ctx context.Context, question string, models []string, suggestion string) (string, error) {
	for i, model := range models {
		w.say("  %2d  %-24s %s", i+1, model, describeModel(model))
	}
	w.say("")
	for {
		answer, err := w.ask(ctx, question, suggestion)
		if err != nil || answer == "" {
			return "", err
		}
		if number, err := strconv.Atoi(answer); err == nil && number >= 1 && number <= len(models) {
			return models[number-1], nil
		}
		if name := strings.ToLower(answer); slices.Contains(models, name) {
			return name, nil
		}
		w.say("Give a number from 1 to %d, or a name from the list.", len(models))
	}
}

func describeModel(model string) string {
	if board, ok := preset.Lookup(model); ok {
		return board.Maker + " " + board.Product
	}
	if model == notAPanel {
		return "Some other device, which must be left alone"
	}
	return "Any other board with this chip"
}

func isBoard(model string) bool {
	_, ok := preset.Lookup(model)
	return ok
}

// setPanels writes a panel for each piece of hardware, in place of the existing
// panels. It reuses their names in order, so that their topics stay the same.
func (w *wizard) setPanels(existing []settings.RawPanel, found []hardware) error {
	var names []string
	for _, p := range existing {
		names = append(names, p.Name)
	}
	for n := 1; len(names) < len(found); n++ {
		name := firstPanelName
		if n > 1 {
			name += strconv.Itoa(n)
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range names[len(found):] {
		w.say("The panel %q was not found, and is taken off the list.", name)
	}
	names = names[:len(found)]

	if err := w.file.Set(panelsVariable, strings.Join(names, ",")); err != nil {
		return err
	}
	for i, name := range names {
		if err := w.setPanel(name, found[i]); err != nil {
			return err
		}
	}
	return nil
}

// setPanel writes one panel's hardware, and comments out the settings that would
// contradict it. The panel's other settings, such as its limits, stay.
func (w *wizard) setPanel(name string, h hardware) error {
	modelKey, obsolete := "CHIP", []string{"BOARD"}
	if isBoard(h.model) {
		modelKey, obsolete = "BOARD", []string{"CHIP", "COLOR", "MAP", "CHAIN"}
	}
	if len(h.addresses) == 0 {
		obsolete = append(obsolete, "ADDRESS")
	}
	if len(h.addresses) == 1 {
		obsolete = append(obsolete, "GRID")
	}
	for _, key := range obsolete {
		if err := w.file.CommentOut(settings.Variable(name, key)); err != nil {
			return err
		}
	}
	return w.setAll(
		variable{settings.Variable(name, modelKey), h.model},
		variable{settings.Variable(name, "BUS"), h.bus},
		variable{settings.Variable(name, "ADDRESS"), formatAddresses(h.addresses)},
	)
}

func formatAddresses(addresses []uint16) string {
	var formatted []string
	for _, address := range addresses {
		formatted = append(formatted, fmt.Sprintf("%#02x", address))
	}
	return strings.Join(formatted, ",")
}

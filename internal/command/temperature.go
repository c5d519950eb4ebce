package command

import (
	"errors"
	"fmt"
	"strings"

	"ledagent/internal/command/lenient"
)

// A reading outside this range is in another unit, or is a sensor's code for a failure.
const minCelsius, maxCelsius = -100, 200

// Temperature reads °C from a sensor's payload: a bare number, or the key
// "temperature" of a JSON object.
func Temperature(payload []byte) (float64, error) {
	text := lenient.Text(payload)
	if !strings.HasPrefix(text, "{") {
		return readCelsius(lenient.Bare(text))
	}
	v, err := lenient.JSON(text)
	if err != nil {
		return 0, err
	}
	o := lenient.NewObject(v)
	var celsius float64
	found := lenient.Field(o, "temperature", &celsius, readCelsius)
	if err := o.Err(); err != nil {
		return 0, err
	}
	if !found {
		return 0, errors.New(`the key "temperature" is missing or null`)
	}
	return celsius, nil
}

// readCelsius reads a number that may have a unit and a decimal comma, such as "21,5 °C".
func readCelsius(v any) (float64, error) {
	digits := strings.TrimRight(lenient.Word(v), "°c℃ ")
	digits = strings.Replace(digits, ",", ".", 1)
	celsius, err := lenient.Number(minCelsius, maxCelsius)(digits)
	if err != nil {
		return 0, fmt.Errorf("expected %d to %d °C, got %s", minCelsius, maxCelsius, lenient.Quote(v))
	}
	return celsius, nil
}

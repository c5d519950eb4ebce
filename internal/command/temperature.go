package command

import (
	"errors"
	"fmt"
	"strings"

	"ledagent/internal/command/lenient"
)

// Beyond these, a reading is in another unit or a sensor's code for a failure.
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
	if !lenient.Field(o, "temperature", &celsius, readCelsius) && o.Err() == nil {
		return 0, errors.New(`the key "temperature" is missing or null`)
	}
	return celsius, o.Err()
}

func readCelsius(v any) (float64, error) {
	digits := strings.Replace(strings.TrimRight(lenient.Word(v), "°c℃ "), ",", ".", 1)
	celsius, err := lenient.Number(minCelsius, maxCelsius)(digits)
	if err != nil {
		return 0, fmt.Errorf("expected %d to %d °C, got %s", minCelsius, maxCelsius, lenient.Quote(v))
	}
	return celsius, nil
}

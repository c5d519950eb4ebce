package command

import (
	"errors"
	"fmt"
	"strings"

	"ledagent/internal/loose"
)

// Beyond these, a reading is in another unit or a sensor's code for a failure.
const minCelsius, maxCelsius = -100, 200

// Temperature reads °C from a sensor's payload: a bare number, or the key
// "temperature" of a JSON object.
func Temperature(payload []byte) (float64, error) {
	text := loose.Text(payload)
	if !strings.HasPrefix(text, "{") {
		return readCelsius(loose.Bare(text))
	}
	v, err := loose.JSON(text)
	if err != nil {
		return 0, err
	}
	o := loose.NewObject(v)
	var celsius float64
	if !loose.Field(o, "temperature", &celsius, readCelsius) && o.Err() == nil {
		return 0, errors.New(`the key "temperature" is missing or null`)
	}
	return celsius, o.Err()
}

func readCelsius(v any) (float64, error) {
	digits := strings.Replace(strings.TrimRight(loose.Word(v), "°c℃ "), ",", ".", 1)
	celsius, err := loose.Number(minCelsius, maxCelsius)(digits)
	if err != nil {
		return 0, fmt.Errorf("expected %d to %d °C, got %s", minCelsius, maxCelsius, loose.Quote(v))
	}
	return celsius, nil
}

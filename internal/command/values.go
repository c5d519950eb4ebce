package command

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

func readName(v any) (string, error) {
	name, err := lenient.String(maxName)(v)
	return strings.TrimSpace(name), err
}

// readPercent lets a sensor overshoot: the bar is then empty or full.
func readPercent(v any) (float64, error) {
	n, err := lenient.Number(-maxValue, maxValue)(strings.TrimSuffix(lenient.Word(v), "%"))
	if err != nil {
		return 0, fmt.Errorf("expected a percentage, got %s", lenient.Quote(v))
	}
	return n, nil
}

// optional makes a reader for a field that is nil until it is given.
func optional[T any](read lenient.Reader[T]) lenient.Reader[*T] {
	return func(v any) (*T, error) {
		value, err := read(v)
		return &value, err
	}
}

// coordinates reads a key that holds one for each name. After an error they are zero.
func coordinates(o *lenient.Object, key string, names ...string) []int64 {
	n := make([]int64, len(names))
	lenient.Field(o, key, &n, lenient.Tuple(readCoordinate, names...))
	return n
}

// readCoordinate rounds, as coordinates are often computed.
func readCoordinate(v any) (int64, error) {
	n, err := lenient.Number(-picture.MaxCoordinate, picture.MaxCoordinate)(v)
	return int64(math.Round(n)), err
}

func readBox(v any) (picture.Box, error) {
	n, err := lenient.Tuple(readCoordinate, "x", "y", "w", "h")(v)
	if err != nil {
		return picture.Box{}, err
	}
	if slices.Min(n[2:]) < 0 {
		return picture.Box{}, errors.New("the width and height may not be negative")
	}
	return picture.Box{X: n[0], Y: n[1], W: n[2], H: n[3]}, nil
}

func readCircle(v any) (picture.Circle, error) {
	n, err := lenient.Tuple(readCoordinate, "x", "y", "r")(v)
	if err != nil {
		return picture.Circle{}, err
	}
	if n[2] < 0 {
		return picture.Circle{}, errors.New("the radius may not be negative")
	}
	return picture.Circle{X: n[0], Y: n[1], R: n[2]}, nil
}

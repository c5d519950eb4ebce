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

const (
	// maxNameLength is the most characters in an id, or in the name of a notification or an icon.
	maxNameLength = 128
	// maxNumber limits a number that has no natural range. The difference
	// between any two such numbers is still finite.
	maxNumber = 1e300
)

// readName reads a name, without the space around it.
func readName(v any) (string, error) {
	name, err := lenient.String(maxNameLength)(v)
	return strings.TrimSpace(name), err
}

// readPercent reads a number with or without a percent sign. It allows values
// outside 0 to 100, since sensors overshoot: the bar is then empty or full.
func readPercent(v any) (float64, error) {
	n, err := lenient.Number(-maxNumber, maxNumber)(strings.TrimSuffix(lenient.Word(v), "%"))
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

// coordinatesField reads a key that holds a coordinate for each name. After an
// error, which o keeps, they are all zero.
func coordinatesField(o *lenient.Object, key string, names ...string) []int64 {
	n := make([]int64, len(names))
	lenient.Field(o, key, &n, lenient.Tuple(readCoordinate, names...))
	return n
}

// readCoordinate rounds to a whole number, since templates often compute fractions.
func readCoordinate(v any) (int64, error) {
	n, err := lenient.Number(-picture.MaxCoordinate, picture.MaxCoordinate)(v)
	return int64(math.Round(n)), err
}

// readBox reads [x,y,w,h].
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

// readCircle reads [x,y,r].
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

// countTrue returns how many of the conditions hold. It is for keys that exclude each other.
func countTrue(conditions ...bool) int {
	n := 0
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

package command

import (
	"fmt"
	"regexp"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// readImage checks an image that is given as base64, a data URL or a Buffer.
func readImage(v any) (*picture.Image, error) {
	switch v := v.(type) {
	case string:
		return openText(v)
	case map[string]any:
		data, err := readBuffer(v)
		if err != nil {
			return nil, err
		}
		return openBuffer(data)
	default:
		return nil, withPackedColorHint(notEncoded(v), v)
	}
}

var address = regexp.MustCompile(`^(?:[a-z-]+://|\S+\.(?i:png|jpe?g|gif|webp|bmp)$)`)

func notEncoded(v any) error {
	err := fmt.Errorf("expected the image itself as base64 or a data URL, got %s", lenient.Quote(v))
	if text, _ := v.(string); len(text) < 2048 && address.MatchString(text) {
		return fmt.Errorf("%w; the agent fetches no URLs or files", err)
	}
	return err
}

package command

import (
	"fmt"
	"regexp"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// readImage opens an image that is given as base64, a data URL or a Buffer. It
// checks the format and size, but decodes no pixels.
func readImage(v any) (*picture.Image, error) {
	switch v := v.(type) {
	case string:
		return openEncoded(v)
	case map[string]any:
		data, err := readBuffer(v)
		if err != nil {
			return nil, err
		}
		return openBuffer(data)
	default:
		return nil, withPackedColorHint(notAnImageError(v), v)
	}
}

// urlOrFileName matches a reference to an image, which people send in place of the image.
var urlOrFileName = regexp.MustCompile(`^(?:[a-z-]+://|\S+\.(?i:png|jpe?g|gif|webp|bmp)$)`)

// maxURLLength keeps urlOrFileName from searching megabytes of broken base64.
const maxURLLength = 2048

// notAnImageError returns the error for a value that holds no image in any encoding.
func notAnImageError(v any) error {
	err := fmt.Errorf("expected the image itself as base64 or a data URL, got %s", lenient.Quote(v))
	if text, _ := v.(string); len(text) < maxURLLength && urlOrFileName.MatchString(text) {
		return fmt.Errorf("%w; the agent fetches no URLs or files", err)
	}
	return err
}

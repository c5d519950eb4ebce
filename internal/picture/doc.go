// Package picture holds what a panel can show: stills, animations, text,
// drawings and effects. It knows nothing of chips or of MQTT.
//
// Everything that can be shown is a [Content], which paints a [Canvas] as a
// function of time and says when it next changes. A content keeps no state
// between two calls, so a still picture needs no frames, panels that are given
// the same start stay in step, and a content can be painted for any [Format],
// as is needed when a panel is rotated. Render does not allocate.
//
// The files divide the work as follows.
//
//   - Rasters: canvas.go and pixel.go have the types, paint.go the primitives,
//     scale.go and averager.go resizing, and preview.go the PNG for previews.
//     timing.go has the arithmetic of times that all contents share.
//   - Images: image.go decodes a file once for each format, compositor.go
//     merges its frames, and animation.go plays them. icon.go prepares an icon
//     in every size, and icondir.go loads the user's own.
//   - One line of text: phrase.go picks the font, line_layout.go places or
//     scrolls the line, and countdown.go spells a countdown.
//   - Cards, which are a line of text with its icon and progress bar: card.go
//     has the type, card_layout.go decides where the parts go, card_timing.go
//     when they show, and card_render.go paints them. notice.go and identify.go
//     show a card for a limited time.
//   - Drawings: draw.go, shapes.go, stamps.go and chart.go have the operations.
//   - Effects: effects.go and clock.go.
package picture

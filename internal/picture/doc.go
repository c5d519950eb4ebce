// Package picture holds what a panel can show: stills, animations, text,
// drawings and effects. It knows nothing of chips or of MQTT.
//
// Everything that can be shown is a [Content], which paints a [Canvas] as a
// function of time and says when it next changes. What a content paints
// depends on no earlier call, so a still picture needs no frames, panels that are given
// the same start stay in step, and a content can be painted for any [Format],
// as is needed when a panel is rotated. Render does not allocate, except to
// typeset a time of day that has changed.
//
// The files divide the work as follows.
//
//   - Rasters: canvas.go and pixel.go have the types, paint.go the primitives,
//     scale.go and averager.go resizing, and preview.go the PNG for previews.
//     timing.go has the arithmetic of times that all contents share.
//   - Images: image.go decodes a file once for each format, compositor.go
//     merges its frames, and animation.go plays them. icon.go prepares an icon
//     in every size, icondir.go loads the user's own, and icon_tone.go shows
//     their colours on a mono panel.
//   - Text: phrase.go picks the font, line_layout.go places or scrolls one line,
//     and text_block.go puts a label above it. countdown.go spells a countdown,
//     and time_pattern.go and timed_text.go the local time.
//   - Cards, which are a text with its label, icon and progress bar: card.go has
//     the type, and card_image.go its image. card_layout.go divides the parts
//     between views (view.go), which take turns (card_turns.go). card_timing.go
//     says how long a card needs, and card_render.go paints it. notice.go and
//     identify.go show a card for a limited time.
//   - Drawings: draw.go, shapes.go, stamps.go, progress.go and chart.go have
//     the operations.
//   - Effects: effects.go and clock.go.
package picture

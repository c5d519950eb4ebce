package picture

import "image"

// averager shrinks a source picture to a grid of cells. Each source pixel
// counts in a cell by the area that the two share. The averager keeps running
// sums and is told of changes, so a small change to a large picture costs little.
type averager struct {
	// size is that of the result, in cells.
	size image.Point
	// columns and rows have an entry for each column and row of the source.
	columns, rows []overlap
	// sums holds the weighted R, G, B and Ink of each cell.
	sums [][4]int64
}

// overlap says how one source column, or row, is divided between cells. As the
// result is no larger than the source, it touches two cells at most.
type overlap struct {
	cell int
	// weights are its shares in that cell and in the next one.
	weights [2]int64
	// runLength is how many consecutive columns, from this one on, have the
	// same cell and weights.
	runLength int
}

// newAverager starts with a dark source. The result may not be larger than the source.
func newAverager(source, result image.Point) *averager {
	return &averager{
		size:    result,
		columns: overlaps(source.X, result.X),
		rows:    overlaps(source.Y, result.Y),
		sums:    make([][4]int64, result.X*result.Y),
	}
}

// overlaps divides a line of source pixels between a line of cells.
func overlaps(pixels, cells int) []overlap {
	// In these units both lines are pixels×cells long, so every length is a whole number.
	pixelLength, cellLength := int64(cells), int64(pixels)

	all := make([]overlap, pixels)
	for i := pixels - 1; i >= 0; i-- { // Backwards, since runLength builds on that of the next.
		start := int64(i) * pixelLength
		cell := start / cellLength
		inFirstCell := min((cell+1)*cellLength-start, pixelLength)
		o := overlap{cell: int(cell), weights: [2]int64{inFirstCell, pixelLength - inFirstCell}, runLength: 1}
		if i+1 < pixels && all[i+1].cell == o.cell && all[i+1].weights == o.weights {
			o.runLength += all[i+1].runLength
		}
		all[i] = o
	}
	return all
}

// colorDelta is what is added to the colour of a source pixel.
type colorDelta struct{ r, g, b int32 }

// addRow changes the source pixels of row y at x, x+step and so on. It adds up
// each run of pixels that have the same weights, and then weighs them once.
func (a *averager) addRow(x, y, step int, deltas []colorDelta) {
	for len(deltas) > 0 {
		inRun := min((a.columns[x].runLength+step-1)/step, len(deltas))
		var r, g, b int64
		for _, d := range deltas[:inRun] {
			r += int64(d.r)
			g += int64(d.g)
			b += int64(d.b)
		}
		a.add(x, y, r, g, b, 0)
		x += inRun * step
		deltas = deltas[inRun:]
	}
}

// add changes one source pixel by the given amounts.
func (a *averager) add(x, y int, r, g, b, ink int64) {
	column, row := &a.columns[x], &a.rows[y]
	for dy := 0; dy < 2 && row.weights[dy] > 0; dy++ {
		for dx := 0; dx < 2 && column.weights[dx] > 0; dx++ {
			weight := row.weights[dy] * column.weights[dx]
			sum := &a.sums[(row.cell+dy)*a.size.X+column.cell+dx]
			sum[0] += r * weight
			sum[1] += g * weight
			sum[2] += b * weight
			sum[3] += ink * weight
		}
	}
}

// canvas returns the present averages, in colour or in mono.
func (a *averager) canvas(color bool) *Canvas {
	c := NewCanvas(Format{Width: a.size.X, Height: a.size.Y, Color: color})
	cellArea := int64(len(a.columns) * len(a.rows)) // In the units of overlaps.
	mean := func(sum int64) uint16 { return uint16((sum + cellArea/2) / cellArea) }
	for i, sum := range a.sums {
		c.Pix[i] = c.Tone(Pixel{R: mean(sum[0]), G: mean(sum[1]), B: mean(sum[2]), Ink: mean(sum[3])})
	}
	return c
}

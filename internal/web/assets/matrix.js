// Draws a panel's LEDs on a canvas, and marks the broken ones.

import { $, element } from "./dom.js";

// The lists of broken LEDs in a panel's faults. Each is also a class in page.css.
export const LED_FAULTS = ["open", "short"];

const MAX_LEVEL = 255;
const UNLIT_COLOR = [24, 27, 34];
// The radius of an LED, as a share of the distance between two of them.
const LED_RADIUS = 0.36;
// The strength of the dimmest LED that is lit, and the shape of the curve above it. Both were chosen by eye.
const MIN_STRENGTH = 0.18;
const STRENGTH_EXPONENT = 2.6;
// For a user who has asked the browser for less motion, the LEDs are redrawn at most this often.
const REDUCED_MOTION_INTERVAL_MS = 1000;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

// strengthOf maps a level from the agent (see encodeLevels in events.go) to a brightness on the screen,
// from 0 to 1. A real LED is far brighter than a screen, so even the lowest level must stand out from off.
function strengthOf(level) {
  if (level === 0) return 0;
  return 1 - (1 - MIN_STRENGTH) * (1 - level / MAX_LEVEL) ** STRENGTH_EXPONENT;
}

// monoColor is amber, as the real colour of a mono panel is unknown. Dim amber would look brown,
// so it turns redder as it dims.
const monoColor = (strength) => [255, 95 + 70 * strength, 25 * strength];

// placeOverPixel positions a child element of a matrix. page.css reads the two properties.
export function placeOverPixel(node, x, y) {
  node.style.setProperty("--x", x);
  node.style.setProperty("--y", y);
}

export class Matrix {
  width = 0;
  height = 0;
  #ledsPerPixel = 1;
  // One level for each LED, row by row.
  #levels = [];
  #drawScheduled = false;
  #lastDrawnAt = -Infinity;

  constructor(root) {
    this.root = root;
    new ResizeObserver(() => this.#draw()).observe(root);
  }

  reshape({ width, height, color }) {
    this.width = width;
    this.height = height;
    this.#ledsPerPixel = color === "mono" ? 1 : 3;
    this.root.style.setProperty("--columns", width);
    this.root.style.setProperty("--rows", height);
  }

  // show schedules a redraw. Of the levels that arrive before it happens, the last are drawn.
  show(levels) {
    this.#levels = levels;
    if (this.#drawScheduled) return;
    this.#drawScheduled = true;
    const draw = () => {
      this.#drawScheduled = false;
      this.#lastDrawnAt = performance.now();
      this.#draw();
    };
    if (reducedMotion.matches) setTimeout(draw, this.#lastDrawnAt + REDUCED_MOTION_INTERVAL_MS - performance.now());
    else requestAnimationFrame(draw);
  }

  markFaults(faults) {
    const marks = [];
    for (const kind of LED_FAULTS) {
      for (const { x, y } of faults[kind] ?? []) {
        const mark = element("i", { className: `mark ${kind}` });
        placeOverPixel(mark, x, y);
        marks.push(mark);
      }
    }
    $(".marks", this.root).replaceChildren(...marks);
  }

  // pixel returns a pixel's strength, from 0 to 1, and the colour that it would have at full strength.
  pixel(x, y) {
    const start = (y * this.width + x) * this.#ledsPerPixel;
    const levels = [...this.#levels.slice(start, start + this.#ledsPerPixel)];
    const peak = Math.max(0, ...levels);
    const strength = strengthOf(peak);
    if (levels.length !== 3) return { color: monoColor(strength), strength };
    return { color: levels.map((level) => (255 * level) / Math.max(peak, 1)), strength };
  }

  // #draw paints two canvases. One has a disc for each LED. The other has a single canvas pixel for
  // each, which page.css stretches and blurs into the glow around the discs.
  #draw() {
    // The distance between two LEDs, in device pixels. It is 0 while the card is hidden.
    const pitch = Math.ceil((this.root.clientWidth * devicePixelRatio) / this.width);
    if (!pitch) return;
    const leds = clearedContext($(".leds", this.root), this.width * pitch, this.height * pitch);
    const glow = clearedContext($(".glow", this.root), this.width, this.height);
    // A bright LED looks white in its centre.
    const whiteCenter = leds.createRadialGradient(0, 0, 0, 0, 0, LED_RADIUS);
    whiteCenter.addColorStop(0.15, "#fffbeae6");
    whiteCenter.addColorStop(1, "#fffbea00");

    for (let y = 0; y < this.height; y++) {
      for (let x = 0; x < this.width; x++) {
        const { color, strength } = this.pixel(x, y);
        // Put the origin at this LED's centre, and make the pitch the unit of length.
        leds.setTransform(pitch, 0, 0, pitch, (x + 0.5) * pitch, (y + 0.5) * pitch);
        fillDisc(leds, `rgb(${blend(UNLIT_COLOR, color, strength)})`, 1);
        if (strength === 0) continue;
        // The high powers keep the white centre and the glow to the brightest LEDs.
        fillDisc(leds, whiteCenter, strength ** 5);
        glow.fillStyle = `rgba(${color}, ${strength ** 3})`;
        glow.fillRect(x, y, 1, 1);
      }
    }
  }
}

// blend returns the colour that lies a share of the way, from 0 to 1, between two others.
function blend(from, to, share) {
  return from.map((channel, i) => channel + (to[i] - channel) * share);
}

// clearedContext gives a canvas a size, clears it and returns its drawing context.
function clearedContext(canvas, width, height) {
  // Setting a size reallocates the canvas, even if the size is the same.
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  return context;
}

// fillDisc draws one LED at the context's origin.
function fillDisc(context, style, opacity) {
  context.fillStyle = style;
  context.globalAlpha = opacity;
  context.beginPath();
  context.arc(0, 0, LED_RADIUS, 0, 2 * Math.PI);
  context.fill();
}

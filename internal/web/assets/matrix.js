// Draws a panel's LEDs, and marks the broken ones.

import { $, element } from "./dom.js";

const UNLIT = [24, 27, 34];
const CALM_MS = 1000;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

// shine maps a level, the square root of a share of current, to a screen's range.
// An LED outshines any screen, so even the lowest level stands out from off.
const shine = (level) => (level ? 1 - 0.82 * (1 - level / 255) ** 2.6 : 0);

// amber stands in for the unknown colour of mono LEDs. It reddens as it dims, or it would look brown.
const amber = (strength) => [255, 95 + 70 * strength, 25 * strength];

// place puts a child of a matrix over a pixel.
export function place(node, x, y) {
  node.style.setProperty("--x", x);
  node.style.setProperty("--y", y);
  return node;
}

export class Matrix {
  width = 0;
  height = 0;
  #depth = 1;
  #levels = [];
  #drawDue = false;
  #drawnAt = -Infinity;

  constructor(root) {
    this.root = root;
    new ResizeObserver(() => this.#draw()).observe(root);
  }

  reshape({ width, height, color }) {
    this.width = width;
    this.height = height;
    this.#depth = color === "mono" ? 1 : 3;
    this.root.style.setProperty("--columns", width);
    this.root.style.setProperty("--rows", height);
  }

  show(levels) {
    this.#levels = levels;
    if (this.#drawDue) return;
    this.#drawDue = true;
    const draw = () => {
      this.#drawDue = false;
      this.#drawnAt = performance.now();
      this.#draw();
    };
    if (reducedMotion.matches) setTimeout(draw, this.#drawnAt + CALM_MS - performance.now());
    else requestAnimationFrame(draw);
  }

  mark(faults) {
    const marks = ["open", "short"].flatMap((kind) =>
      (faults[kind] ?? []).map(({ x, y }) => place(element("i", { className: `mark ${kind}` }), x, y)),
    );
    $(".marks", this.root).replaceChildren(...marks);
  }

  // pixel returns a pixel's colour at full strength, and its strength from 0 to 1.
  pixel(x, y) {
    const at = (y * this.width + x) * this.#depth;
    const dots = [...this.#levels.slice(at, at + this.#depth)];
    const peak = Math.max(0, ...dots);
    const strength = shine(peak);
    return { hue: dots.length === 3 ? dots.map((dot) => (255 * dot) / (peak || 1)) : amber(strength), strength };
  }

  // #draw paints the LEDs, and a picture of one pixel an LED that CSS blurs into their glow.
  #draw() {
    const pitch = Math.ceil((this.root.clientWidth * devicePixelRatio) / this.width);
    if (!pitch) return;
    const leds = blank($(".leds", this.root), this.width * pitch, this.height * pitch);
    const glow = blank($(".glow", this.root), this.width, this.height);
    const core = leds.createRadialGradient(0, 0, 0, 0, 0, 0.36);
    core.addColorStop(0.15, "#fffbeae6");
    core.addColorStop(1, "#fffbea00");

    for (let y = 0; y < this.height; y++) {
      for (let x = 0; x < this.width; x++) {
        const { hue, strength } = this.pixel(x, y);
        leds.setTransform(pitch, 0, 0, pitch, (x + 0.5) * pitch, (y + 0.5) * pitch);
        disc(leds, `rgb(${hue.map((c, i) => UNLIT[i] + (c - UNLIT[i]) * strength)})`, 1);
        if (!strength) continue;
        disc(leds, core, strength ** 5);
        glow.fillStyle = `rgba(${hue}, ${strength ** 3})`;
        glow.fillRect(x, y, 1, 1);
      }
    }
  }
}

function blank(canvas, width, height) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  return context;
}

function disc(context, fillStyle, globalAlpha) {
  Object.assign(context, { fillStyle, globalAlpha });
  context.beginPath();
  context.arc(0, 0, 0.36, 0, 2 * Math.PI);
  context.fill();
}

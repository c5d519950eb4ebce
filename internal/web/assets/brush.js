// A brush lets the user point at a card's LEDs, with a mouse, a finger or the keyboard.
// A stroke is the run of pixels between pressing and releasing. What it does is up to controls.js.

import { $, element } from "./dom.js";
import { LED_FAULTS, placeOverPixel } from "./matrix.js";

const MAIN_BUTTON = 0;
const ARROW_STEPS = {
  ArrowLeft: { dx: -1, dy: 0 },
  ArrowRight: { dx: 1, dy: 0 },
  ArrowUp: { dx: 0, dy: -1 },
  ArrowDown: { dx: 0, dy: 1 },
};

const clampIndex = (index, length) => Math.min(Math.max(index, 0), length - 1);

export class Brush {
  #card;
  #beginStroke;
  #enabled = false;
  // The cursor outlines the pixel at #x and #y.
  #cursor = element("i", { className: "cursor" });
  #x = 0;
  #y = 0;
  // While a pointer is down, this is the function that takes each pixel of its stroke.
  #addToStroke = null;

  // beginStroke is called at the start of each stroke. It returns a function (x, y), which is
  // then called for each of the stroke's pixels.
  constructor(card, beginStroke) {
    this.#card = card;
    this.#beginStroke = beginStroke;
    const { root } = card.matrix;
    placeOverPixel(this.#cursor, 0, 0);
    root.append(this.#cursor);
    root.onpointerdown = (event) => this.#onPointerDown(event);
    root.onpointermove = (event) => this.#onPointerMove(event);
    root.onlostpointercapture = () => this.#endStroke();
    root.onkeydown = (event) => this.#onKeyDown(event);
    root.onfocus = () => this.#announcePixel();
  }

  set enabled(enabled) {
    this.#enabled = enabled;
    const { root } = this.#card.matrix;
    root.tabIndex = enabled ? 0 : -1;
    // A screen reader keeps the arrow keys for itself, unless the element's role is "application".
    root.setAttribute("role", enabled ? "application" : "img");
    root.setAttribute("aria-describedby", enabled ? "tool-hint" : "");
  }

  #onPointerDown(event) {
    if (!this.#enabled || event.button !== MAIN_BUTTON || !event.isPrimary) return;
    this.#card.matrix.root.setPointerCapture(event.pointerId);
    this.#addToStroke = this.#beginStroke();
    const { x, y } = this.#pixelUnder(event);
    this.#moveCursor(x, y);
    this.#addToStroke(this.#x, this.#y);
  }

  // A quick pointer skips pixels between two events, so this visits each one on the line between them.
  #onPointerMove(event) {
    if (!event.isPrimary) return;
    const start = { x: this.#x, y: this.#y };
    const end = this.#pixelUnder(event);
    const dx = end.x - start.x;
    const dy = end.y - start.y;
    const steps = Math.max(Math.abs(dx), Math.abs(dy));
    for (let step = 1; step <= steps; step++) {
      this.#moveCursor(Math.round(start.x + (dx * step) / steps), Math.round(start.y + (dy * step) / steps));
      this.#addToStroke?.(this.#x, this.#y);
    }
  }

  #endStroke() {
    this.#addToStroke = null;
  }

  // An arrow moves the cursor, Space or Enter applies the tool, and Shift with an arrow does both.
  #onKeyDown(event) {
    if (!this.#enabled || event.altKey || event.ctrlKey || event.metaKey) return;
    const step = ARROW_STEPS[event.key];
    const isApplyKey = event.key === " " || event.key === "Enter";
    if (!step && !isApplyKey) return;
    event.preventDefault();
    if (step) {
      this.#moveCursor(this.#x + step.dx, this.#y + step.dy);
      this.#announcePixel();
    }
    if (isApplyKey || event.shiftKey) {
      const addToStroke = this.#beginStroke();
      addToStroke(this.#x, this.#y);
    }
  }

  // #pixelUnder returns the pixel under a pointer, which may lie outside the panel during a stroke.
  #pixelUnder({ clientX, clientY }) {
    const { root, width, height } = this.#card.matrix;
    const box = root.getBoundingClientRect();
    return {
      x: Math.floor(((clientX - box.left) / box.width) * width),
      y: Math.floor(((clientY - box.top) / box.height) * height),
    };
  }

  #moveCursor(x, y) {
    this.#x = clampIndex(x, this.#card.matrix.width);
    this.#y = clampIndex(y, this.#card.matrix.height);
    placeOverPixel(this.#cursor, this.#x, this.#y);
  }

  // #announcePixel has a screen reader say where the cursor is, and what is under it.
  #announcePixel() {
    const { matrix, status } = this.#card;
    const isUnderCursor = ({ x, y }) => x === this.#x && y === this.#y;
    const fault = LED_FAULTS.find((kind) => status.faults[kind]?.some(isUnderCursor));
    const light = matrix.pixel(this.#x, this.#y).strength > 0 ? "lit" : "dark";
    $("#position").textContent = `x ${this.#x}, y ${this.#y}, ${fault ?? light}`;
  }
}

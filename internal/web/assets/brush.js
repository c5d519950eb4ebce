// Turns a pointer or the keyboard on a card's LEDs into strokes.

import { $, element } from "./dom.js";
import { place } from "./matrix.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const clamp = (n, size) => Math.min(Math.max(n, 0), size - 1);

export class Brush {
  #card;
  #begin;
  #cursor = element("i", { className: "cursor" });
  #x = 0;
  #y = 0;
  #enabled = false;
  #stroke = null;

  // begin starts a stroke. It returns the function that takes each of its pixels.
  constructor(card, begin) {
    this.#card = card;
    this.#begin = begin;
    const { root } = card.matrix;
    root.append(place(this.#cursor, 0, 0));
    root.onpointerdown = (event) => this.#press(event);
    root.onpointermove = (event) => this.#drag(event);
    root.onlostpointercapture = () => (this.#stroke = null);
    root.onkeydown = (event) => this.#key(event);
    root.onfocus = () => this.#announce();
  }

  set enabled(enabled) {
    this.#enabled = enabled;
    const { root } = this.#card.matrix;
    root.tabIndex = enabled ? 0 : -1;
    // A screen reader passes the arrow keys on only to an application.
    root.setAttribute("role", enabled ? "application" : "img");
    root.setAttribute("aria-describedby", enabled ? "tool-hint" : "");
  }

  #press(event) {
    if (!this.#enabled || event.button !== 0 || !event.isPrimary) return;
    this.#card.matrix.root.setPointerCapture(event.pointerId);
    this.#stroke = this.#begin();
    this.#move(...this.#under(event));
    this.#stroke(this.#x, this.#y);
  }

  // #drag fills in the pixels that a quick pointer has skipped.
  #drag(event) {
    if (!event.isPrimary) return;
    const [x, y] = this.#under(event);
    const [dx, dy] = [x - this.#x, y - this.#y];
    const steps = Math.max(Math.abs(dx), Math.abs(dy));
    for (let left = steps - 1; left >= 0; left--) {
      this.#move(Math.round(x - (dx * left) / steps), Math.round(y - (dy * left) / steps));
      this.#stroke?.(this.#x, this.#y);
    }
  }

  #key(event) {
    const arrow = ARROWS[event.key];
    const press = event.key === " " || event.key === "Enter";
    if (!this.#enabled || event.altKey || event.ctrlKey || event.metaKey || !(arrow || press)) return;
    event.preventDefault();
    if (arrow) {
      this.#move(this.#x + arrow[0], this.#y + arrow[1]);
      this.#announce();
    }
    if (press || event.shiftKey) this.#begin()(this.#x, this.#y);
  }

  #under({ clientX, clientY }) {
    const { root, width, height } = this.#card.matrix;
    const box = root.getBoundingClientRect();
    return [
      Math.floor(((clientX - box.left) / box.width) * width),
      Math.floor(((clientY - box.top) / box.height) * height),
    ];
  }

  #move(x, y) {
    this.#x = clamp(x, this.#card.matrix.width);
    this.#y = clamp(y, this.#card.matrix.height);
    place(this.#cursor, this.#x, this.#y);
  }

  #announce() {
    const { matrix, status } = this.#card;
    const here = ({ x, y }) => x === this.#x && y === this.#y;
    const fault = ["open", "short"].find((kind) => status.faults[kind]?.some(here));
    const light = matrix.pixel(this.#x, this.#y).strength ? "lit" : "dark";
    $("#position").textContent = `x ${this.#x}, y ${this.#y}, ${fault ?? light}`;
  }
}

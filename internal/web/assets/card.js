// A panel's card: its LEDs, its readings and its troubles.

import { $, element, fromTemplate, setPill, setText } from "./dom.js";
import { Matrix } from "./matrix.js";

const MAX_LISTED = 6;
const FLAGS = {
  thermal_shutdown: "Thermal shutdown",
  iset_short: "ISET shorted",
  overcurrent: "Overcurrent",
  unreachable: "Chip unreachable",
};

export class Card {
  constructor(name) {
    this.name = name;
    this.root = fromTemplate("card").firstElementChild;
    this.root.setAttribute("aria-label", name);
    this.matrix = new Matrix($(".matrix", this.root));
    $(".name", this.root).textContent = name;
  }

  get wide() {
    return this.matrix.width > 2.5 * this.matrix.height;
  }

  update(status) {
    this.status = status;
    const { info, state, thermal, faults, pages } = status;
    this.matrix.reshape(info);
    this.matrix.mark(faults);
    this.matrix.root.setAttribute("aria-label", `LEDs of ${this.name}, ${info.width} by ${info.height}: ${content(state)}`);
    this.root.hidden = false;
    this.root.classList.toggle("wide", this.wide);

    const texts = {
      hardware: `${info.chips > 1 ? `${info.chips} × ` : ""}${info.board ?? info.chip.toUpperCase()} · ${info.width}×${info.height}`,
      pages: pages.pages?.length ? `Pages${pages.paused ? ", paused" : ""}: ${pages.pages.join(", ")}` : "",
      brightness: state.state === "ON" ? `${Math.round(state.brightness / 2.55) || "<1"} %` : "Off",
      current: `${thermal.current_ma.toFixed(thermal.current_ma < 10 ? 1 : 0)} mA`,
      junction: `${thermal.junction_c.toFixed(0)} °C`,
      air: `${thermal.ambient_c.toFixed(0)} °C`,
    };
    for (const [name, text] of Object.entries(texts)) setText($(`.${name}`, this.root), text);
    setPill($(".health", this.root), ...health(status));
    $(".troubles", this.root).replaceChildren(...troubles(status));
  }
}

function content({ state, text, effect }) {
  if (state !== "ON") return "off";
  if (text) return `the text ${text}`;
  return effect === "off" ? "a picture" : `the effect ${effect}`;
}

// health returns the tone and the words for the worst that is wrong.
function health({ available, faults, thermal }) {
  if (!available) return ["bad", "Unreachable"];
  if (faults.flags?.length) return ["bad", FLAGS[faults.flags[0]] ?? faults.flags[0]];
  if (thermal.limited) return ["warn", "Limited"];
  if (faults.problem) return ["warn", "Broken LEDs"];
  return ["good", "Online"];
}

function troubles({ faults, thermal }) {
  const items = [];
  const add = (kind, text) => {
    const item = element("li");
    item.append(element("i", { className: `mark ${kind}` }), text);
    items.push(item);
  };
  for (const kind of ["open", "short"]) {
    const leds = faults[kind] ?? [];
    if (!leds.length) continue;
    const places = [...new Set(leds.map(({ x, y }) => `(${x}, ${y})`))];
    const more = places.length > MAX_LISTED ? " …" : "";
    add(kind, `${leds.length} ${kind} at ${places.slice(0, MAX_LISTED).join(" ")}${more}`);
  }
  for (const detail of faults.details ?? []) add("note", detail);
  if (thermal.limited) add("note", `Dimmed to keep the ${thermal.limited_by} limit`);
  if (thermal.ambient_error) add("note", `The air temperature is a guess: ${thermal.ambient_error}`);
  return items;
}

// A card shows one panel: its LEDs, its readings and its faults.
// A "status" is the data of a "panel" event, which is a status.Snapshot in Go.

import { $, element, fromTemplate, setPill, setText } from "./dom.js";
import { LED_FAULTS, Matrix } from "./matrix.js";

// A panel counts as wide if its width is more than this many times its height.
const WIDE_ASPECT_RATIO = 2.5;
const MAX_LISTED_POSITIONS = 6;
const MAX_BRIGHTNESS = 255;
const FLAG_NAMES = {
  thermal_shutdown: "Thermal shutdown",
  iset_short: "ISET shorted",
  overcurrent: "Overcurrent",
  unreachable: "Chip unreachable",
  unstable: "Chip keeps failing",
};

export class Card {
  constructor(name) {
    this.name = name;
    this.root = fromTemplate("card").firstElementChild;
    this.root.setAttribute("aria-label", name);
    this.matrix = new Matrix($(".matrix", this.root));
    $(".name", this.root).textContent = name;
  }

  get isWide() {
    return this.matrix.width > WIDE_ASPECT_RATIO * this.matrix.height;
  }

  update(status) {
    this.status = status;
    const { info, state, thermal, faults, pages } = status;
    this.matrix.reshape(info);
    this.matrix.markFaults(faults);
    const description = `LEDs of ${this.name}, ${info.width} by ${info.height}: ${describeContent(state)}`;
    this.matrix.root.setAttribute("aria-label", description);
    this.root.hidden = false;
    this.root.classList.toggle("wide", this.isWide);

    setText($(".hardware", this.root), describeHardware(info));
    setText($(".pages", this.root), describePages(pages));
    setText($(".brightness", this.root), describeBrightness(state));
    setText($(".current", this.root), `${thermal.current_ma.toFixed(thermal.current_ma < 10 ? 1 : 0)} mA`);
    setText($(".junction", this.root), `${thermal.junction_c.toFixed(0)} °C`);
    setText($(".air", this.root), `${thermal.ambient_c.toFixed(0)} °C`);

    const { tone, text } = worstCondition(status);
    setPill($(".health", this.root), tone, text);
    $(".troubles", this.root).replaceChildren(...troubleItems(status));
  }
}

// describeContent says what the LEDs show, for a screen reader.
function describeContent({ state, text, effect }) {
  if (state !== "ON") return "off";
  if (text) return `the text ${text}`;
  return effect === "off" ? "a picture" : `the effect ${effect}`;
}

function describeHardware({ chips, board, chip, width, height }) {
  const count = chips > 1 ? `${chips} × ` : "";
  return `${count}${board ?? chip.toUpperCase()} · ${width}×${height}`;
}

function describePages({ pages, paused }) {
  if (!pages?.length) return "";
  return `${paused ? "Pages, paused" : "Pages"}: ${pages.join(", ")}`;
}

function describeBrightness({ state, brightness }) {
  if (state !== "ON") return "Off";
  const percent = Math.round((100 * brightness) / MAX_BRIGHTNESS);
  return percent === 0 ? "<1 %" : `${percent} %`;
}

// worstCondition returns the tone and the text of a card's status label.
function worstCondition({ available, faults, thermal }) {
  if (!available) return { tone: "bad", text: "Unreachable" };
  const flag = faults.flags?.[0];
  if (flag) return { tone: "bad", text: FLAG_NAMES[flag] ?? flag };
  if (thermal.limited) return { tone: "warn", text: "Limited" };
  if (faults.problem) return { tone: "warn", text: "Broken LEDs" };
  return { tone: "good", text: "Online" };
}

// troubleItems returns a list item for each thing that is wrong with a panel.
function troubleItems({ faults, thermal }) {
  const items = [];
  for (const kind of LED_FAULTS) {
    const leds = faults[kind] ?? [];
    if (leds.length > 0) items.push(troubleItem(kind, `${leds.length} ${kind} at ${listPositions(leds)}`));
  }
  for (const detail of faults.details ?? []) items.push(troubleItem("note", detail));
  if (thermal.limited) items.push(troubleItem("note", `Dimmed to keep the ${thermal.limited_by} limit`));
  if (thermal.ambient_error) items.push(troubleItem("note", `The air temperature is a guess: ${thermal.ambient_error}`));
  return items;
}

// troubleItem returns a list item with a symbol, which page.css draws for the class markClass.
function troubleItem(markClass, text) {
  const item = element("li");
  item.append(element("i", { className: `mark ${markClass}` }), text);
  return item;
}

// listPositions names each pixel once, although a colour pixel may have three broken LEDs.
function listPositions(leds) {
  const positions = [...new Set(leds.map(({ x, y }) => `(${x}, ${y})`))];
  const listed = positions.slice(0, MAX_LISTED_POSITIONS).join(" ");
  return positions.length > MAX_LISTED_POSITIONS ? `${listed} …` : listed;
}

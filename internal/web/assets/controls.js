// The demo's controls, which act on the chosen panel.

import { Brush } from "./brush.js";
import { $, element, fromTemplate } from "./dom.js";
import { SHOW } from "./show.js";
import { Terminal } from "./terminal.js";

// A slider is left alone for this long after it was moved, so that late news does not pull it back.
const SETTLE_MS = 500;

const toHex = ({ r, g, b }) => `#${[r, g, b].map((n) => n.toString(16).padStart(2, "0")).join("")}`;

export class Controls {
  #brushes = new Map();
  #card;
  #settling;

  constructor(agent) {
    document.body.classList.add("demo");
    $("main").append(fromTemplate("demo"));
    $("#top").append($("#show"));
    this.terminal = new Terminal(agent);

    $("#show").onclick = () => this.terminal.send(SHOW);
    $("#clear").onclick = () => this.#send("draw", { clear: true });
    $("#power").onchange = ({ target }) => this.#send("light", target.checked ? "ON" : "OFF");
    $("#brightness").oninput = ({ target }) => this.#slide("brightness", target.value);
    $("#color").oninput = ({ target }) => this.#slide("light", { color: target.value });
    onChoice($("#effects"), (effect) => this.#send("light", { effect }));
    onChoice($("#breaths"), (preset) => this.#send("breath", preset));
    onChoice($("#turns"), (move) => this.#send("pages", move === "pause" && this.#card.status.pages.paused ? "resume" : move));
    onChoice($("#faults"), (kind) => this.terminal.inject(this.#card.name, { kind }));

    $("#image").onchange = ({ target }) => {
      if (target.files.length) this.#send("frame", target.files[0]);
      target.value = ""; // so that the same file can be picked again
    };
    $("#words").onsubmit = (event) => {
      event.preventDefault();
      // A terminal would act on control characters in a pasted line.
      const text = $("#text").value.replace(/(?!\n)\p{Cc}/gu, " ");
      const command = event.submitter?.value ?? "text";
      this.#send(command === "page" ? `page/${this.#freePage()}` : command, text || { text });
    };
    $("#text").onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      $("#words").requestSubmit();
    };
  }

  add(card) {
    $(".name", card.root).prepend(element("input", { type: "radio", name: "panel" }));
    card.root.onclick = () => this.#choose(card); // The arrow keys click a radio button too.
    const brush = new Brush(card, () => this.#beginStroke());
    brush.enabled = false;
    this.#brushes.set(card, brush);
    if (this.#card) return;
    this.#choose(card);
    this.terminal.suggest([{ panel: card.name, command: "text", payload: "Hello" }]);
  }

  // reflect makes the controls agree with a card's state, if it is the chosen one.
  reflect(card) {
    if (card !== this.#card) return;
    const { state } = card.status;
    press($("#effects"), state.effect);
    press($("#breaths"), state.breath_preset);
    $("#turns [value=pause]").setAttribute("aria-pressed", card.status.pages.paused);
    $("#power").checked = state.state === "ON";
    $("#color").hidden = !state.color;
    if (this.#settling) return;
    $("#brightness").value = state.brightness;
    if (state.color) $("#color").value = toHex(state.color);
  }

  #choose(card) {
    if (card === this.#card) return;
    this.#card = card;
    for (const [other, brush] of this.#brushes) {
      other.root.classList.toggle("chosen", other === card);
      brush.enabled = other === card;
    }
    $("input", card.root).checked = true;
    $("#target").textContent = card.name;
    $("#effects").replaceChildren(...card.status.info.effects.map((value) => element("button", { value, textContent: value })));
    this.reflect(card);
  }

  #freePage() {
    let n = 1;
    while (this.#card.status.pages.pages.includes(`page${n}`)) n++;
    return `page${n}`;
  }

  #send(command, payload, series) {
    this.terminal.send([{ panel: this.#card.name, command, payload }], series);
  }

  #slide(command, payload) {
    this.#send(command, payload, `${this.#card.name}/${command}`);
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#settling = undefined;
      this.reflect(this.#card);
    }, SETTLE_MS);
  }

  #beginStroke() {
    const tool = $("#tools :checked").value;
    if (tool === "paint" || tool === "erase") return this.#beginDrawing(tool);
    return (x, y) => {
      this.terminal.inject(this.#card.name, { kind: tool, x, y });
      this.#send("scan", "now"); // The agent learns of it only by looking.
    };
  }

  // #beginDrawing sends the whole stroke so far each time, so the line that is shown repeats all of it.
  #beginDrawing(tool) {
    const { state } = this.#card.status;
    const color = tool === "erase" ? 0 : state.color && $("#color").value;
    // Paint would not show on a solid panel, so it starts from a blank one.
    const clear = (tool === "paint" && state.effect !== "off") || undefined;
    state.effect = "off"; // The next stroke may come before the news of this one.
    const ops = new Map();
    return (x, y) => {
      ops.set(`${x},${y}`, { pixel: [x, y], color });
      this.#send("draw", { clear, ops: [...ops.values()] }, ops);
    };
  }
}

function onChoice(group, choose) {
  group.onclick = ({ target }) => {
    if (target.matches("button")) choose(target.value);
  };
}

function press(group, value) {
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === value);
}

// The demo's form. Each control sends a command to the panel whose card is selected.

import { Brush } from "./brush.js";
import { $, element, fromTemplate } from "./dom.js";
import { SHOW } from "./show.js";
import { Terminal } from "./terminal.js";

// After a slider has moved, it ignores the panel's state for this long. That state lags behind the
// user's hand, and would pull the slider back.
const SLIDER_HOLD_MS = 500;

const toHex = ({ r, g, b }) => `#${[r, g, b].map((n) => n.toString(16).padStart(2, "0")).join("")}`;

export class Controls {
  #brushesByCard = new Map();
  #selectedCard;
  // This is a timer while the sliders ignore the panel's state, and otherwise undefined.
  #sliderHold;

  constructor(agent) {
    document.body.classList.add("demo");
    $("main").append(fromTemplate("demo"));
    $("#top").append($("#show"));
    this.terminal = new Terminal(agent);

    $("#show").onclick = () => this.terminal.send(SHOW);
    $("#clear").onclick = () => this.#send("draw", { clear: true });
    $("#image").onchange = ({ target }) => this.#sendImage(target);
    $("#power").onchange = ({ target }) => this.#send("light", target.checked ? "ON" : "OFF");
    $("#brightness").oninput = ({ target }) => this.#sendFromSlider("brightness", target.value);
    $("#color").oninput = ({ target }) => this.#sendFromSlider("light", { color: target.value });
    $("#words").onsubmit = (event) => this.#sendText(event);
    $("#text").onkeydown = submitOnEnter;
    onButtonIn($("#effects"), (effect) => this.#send("light", { effect }));
    onButtonIn($("#breaths"), (preset) => this.#send("breath", preset));
    onButtonIn($("#turns"), (action) => this.#sendPagesAction(action));
    onButtonIn($("#faults"), (kind) => this.terminal.injectFault(this.#selectedCard.name, { kind }));
  }

  // addCard makes a card selectable. The first one is selected at once.
  addCard(card) {
    $(".name", card.root).prepend(element("input", { type: "radio", name: "panel" }));
    // This also serves the keyboard, as moving among radio buttons with the arrow keys fires a click.
    card.root.onclick = () => this.#select(card);
    const brush = new Brush(card, () => this.#beginStroke());
    brush.enabled = false;
    this.#brushesByCard.set(card, brush);
    if (this.#selectedCard) return;
    this.#select(card);
    this.terminal.showCommands([{ panel: card.name, command: "text", payload: "Hello" }]);
  }

  // showStateOf sets the controls to a card's state, if that card is the selected one.
  showStateOf(card) {
    if (card !== this.#selectedCard) return;
    const { state, pages } = card.status;
    markPressed($("#effects"), state.effect);
    markPressed($("#breaths"), state.breath_preset);
    $("#turns [value=pause]").setAttribute("aria-pressed", pages.paused);
    $("#power").checked = state.state === "ON";
    // The state of a mono panel has no colour.
    $("#color").hidden = !state.color;
    if (this.#sliderHold) return;
    $("#brightness").value = state.brightness;
    if (state.color) $("#color").value = toHex(state.color);
  }

  #select(card) {
    if (card === this.#selectedCard) return;
    this.#selectedCard = card;
    for (const [other, brush] of this.#brushesByCard) {
      other.root.classList.toggle("chosen", other === card);
      brush.enabled = other === card;
    }
    $("input", card.root).checked = true;
    $("#target").textContent = card.name;
    const effectButtons = card.status.info.effects.map((name) => element("button", { value: name, textContent: name }));
    $("#effects").replaceChildren(...effectButtons);
    this.showStateOf(card);
  }

  // #send sends a command to the selected panel. Terminal.send explains series.
  #send(command, payload, series) {
    this.terminal.send([{ panel: this.#selectedCard.name, command, payload }], series);
  }

  #sendImage(fileInput) {
    if (fileInput.files.length > 0) this.#send("frame", fileInput.files[0]);
    // Without this, picking the same file again would fire no change event.
    fileInput.value = "";
  }

  // #sendText sends the text box as a text, a notification or a new page, as the pressed button says.
  #sendText(submitEvent) {
    submitEvent.preventDefault();
    // The user may paste the shown command into a shell, where control characters would act as keys.
    const text = $("#text").value.replace(/(?!\n)\p{Cc}/gu, " ");
    // The agent ignores an empty payload, so an empty text has to go as JSON.
    const payload = text === "" ? { text } : text;
    const command = submitEvent.submitter?.value ?? "text";
    this.#send(command === "page" ? `page/${this.#unusedPageName()}` : command, payload);
  }

  #unusedPageName() {
    const { pages } = this.#selectedCard.status.pages;
    let number = 1;
    while (pages.includes(`page${number}`)) number++;
    return `page${number}`;
  }

  // The button "pause" is a toggle: it resumes pages that are paused.
  #sendPagesAction(action) {
    const resumes = action === "pause" && this.#selectedCard.status.pages.paused;
    this.#send("pages", resumes ? "resume" : action);
  }

  #sendFromSlider(command, payload) {
    this.#send(command, payload, `${this.#selectedCard.name}/${command}`);
    clearTimeout(this.#sliderHold);
    this.#sliderHold = setTimeout(() => {
      this.#sliderHold = undefined;
      this.showStateOf(this.#selectedCard);
    }, SLIDER_HOLD_MS);
  }

  // #beginStroke returns the function that applies the selected tool to each pixel of a stroke.
  #beginStroke() {
    const tool = $("#tools :checked").value;
    if (tool === "paint" || tool === "erase") return this.#beginDrawing(tool);
    return (x, y) => {
      this.terminal.injectFault(this.#selectedCard.name, { kind: tool, x, y });
      // The agent finds a broken LED only when it scans.
      this.#send("scan", "now");
    };
  }

  // Each pixel sends the whole stroke so far. The command on show then reproduces all of the stroke,
  // and a command that is still waiting can be replaced by the next.
  #beginDrawing(tool) {
    const { state } = this.#selectedCard.status;
    // Keys that stay undefined are left out of the JSON.
    let color;
    if (tool === "erase") color = 0;
    else if (state.color) color = $("#color").value;
    // Paint would be invisible on an effect such as "solid", so it starts from a blank picture.
    const clear = tool === "paint" && state.effect !== "off" ? true : undefined;
    // Drawing ends the effect. Note that now, or a stroke that starts before the agent reports it would clear again.
    state.effect = "off";

    const opsByPixel = new Map();
    const series = Symbol("stroke");
    return (x, y) => {
      opsByPixel.set(`${x},${y}`, { pixel: [x, y], color });
      this.#send("draw", { clear, ops: [...opsByPixel.values()] }, series);
    };
  }
}

// submitOnEnter makes Enter submit the text box, where Shift+Enter starts a new line.
function submitOnEnter(event) {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  $("#words").requestSubmit();
}

// onButtonIn calls handle with the value of any button in a group that is clicked.
function onButtonIn(group, handle) {
  group.onclick = ({ target }) => {
    if (target.matches("button")) handle(target.value);
  };
}

// markPressed shows the button with this value as pressed, and the group's others as not.
function markPressed(group, value) {
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === value);
}

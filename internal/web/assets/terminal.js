// Sends the demo's commands, and shows each as a shell line with the agent's answer.
// A command is {panel, command, payload}; a payload is text, a File, or an object for JSON.

import { $, element } from "./dom.js";

const MAX_ANSWERS = 3;

// quote makes one word for a POSIX shell, where nothing is special inside '…' but the '.
const quote = (word) => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

const body = (payload) => (typeof payload === "string" || payload instanceof File ? payload : JSON.stringify(payload));

export class Terminal {
  #agent;
  #queue = [];

  constructor(agent) {
    this.#agent = agent;
    $("#copy").onclick = () => this.#copy();
  }

  // suggest shows commands without sending them.
  suggest(commands) {
    $("#line").textContent = commands.map((command) => this.#line(command)).join("\n");
    $("#copy").textContent = "Copy";
    $("#answers").replaceChildren();
  }

  // send replaces a send of the same series that is still waiting, such as a slider's last step.
  send(commands, series) {
    this.#enqueue(series, async () => {
      this.suggest(commands);
      for (const { panel, command, payload } of commands) {
        await post(`${panel}/commands/${command}`, body(payload));
        if (command === "frame") this.#note("quiet", "Sent. A frame is answered only if it is refused.");
      }
    });
  }

  // inject acts on the emulated hardware, which no MQTT command can.
  inject(panel, fault) {
    this.#enqueue(undefined, () => post(`${panel}/fault`, body(fault)));
  }

  answer(panel, { command, ok, pending, superseded, error, warning }) {
    if (!ok) this.#note("bad", `${panel} refused ${command}: ${error}`);
    else if (warning) this.#note("warn", `${panel}: ${command} ok, but ${warning}`);
    else if (pending) this.#note("warn", `${panel} keeps ${command} for later`);
    else if (!superseded) this.#note("good", `${panel}: ${command} ok`);
  }

  #line({ panel, command, payload }) {
    const { broker_host: host, broker_port: port, topic } = this.#agent;
    const path = command === "light" ? "set" : `${command}/set`;
    const message = payload instanceof File ? ["-f", payload.name] : ["-m", body(payload)];
    return ["mosquitto_pub", "-h", host, "-p", port, "-t", `${topic}/${panel}/${path}`, ...message].map(quote).join(" ");
  }

  // #enqueue runs one job at a time, since requests in flight together may overtake each other.
  async #enqueue(series, run) {
    const queue = this.#queue;
    if (series && queue.length > 1 && queue.at(-1).series === series) queue.pop();
    if (queue.push({ series, run }) > 1) return;
    for (; queue.length; queue.shift()) {
      await queue[0].run().catch((error) => this.#note("bad", `Not sent: ${error.message}`));
    }
  }

  #note(tone, textContent) {
    const list = $("#answers");
    list.append(element("li", { className: tone, textContent }));
    if (list.children.length > MAX_ANSWERS) ($("li:not(.bad)", list) ?? list.firstChild).remove();
  }

  async #copy() {
    try {
      await navigator.clipboard.writeText($("#line").textContent);
      $("#copy").textContent = "Copied";
    } catch {
      getSelection().selectAllChildren($("#line"));
      this.#note("warn", "The browser refused the clipboard. The line is selected for you to copy.");
    }
  }
}

async function post(path, body) {
  const response = await fetch(`api/panels/${path}`, { method: "POST", body });
  if (!response.ok) throw new Error((await response.text()).trim());
}

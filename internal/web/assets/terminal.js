// Sends the demo's commands. It shows each as a mosquitto_pub line, with the agent's answers below.
// A command is {panel, command, payload}. A payload is a string, a File, or an object to send as JSON.

import { $, element } from "./dom.js";

const MAX_SHOWN_NOTES = 3;

// shellQuote makes one word for a POSIX shell. Inside single quotes, only a single quote is special.
function shellQuote(word) {
  const needsNoQuotes = /^[\w./:-]+$/.test(word);
  return needsNoQuotes ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function encodePayload(payload) {
  if (typeof payload === "string" || payload instanceof File) return payload;
  return JSON.stringify(payload);
}

export class Terminal {
  #agent;
  // Requests that are in flight together may overtake each other, so jobs run one at a time.
  #waitingJobs = [];
  #isRunningJobs = false;

  constructor(agent) {
    this.#agent = agent;
    $("#copy").onclick = () => this.#copyToClipboard();
  }

  // showCommands shows commands as shell lines, without sending them.
  showCommands(commands) {
    $("#line").textContent = commands.map((command) => this.#shellLine(command)).join("\n");
    $("#copy").textContent = "Copy";
    $("#answers").replaceChildren();
  }

  // send shows and sends commands. The optional series identifies a run of calls of which only the
  // latest matters, such as a slider's steps: a call replaces the one before it if that still waits.
  send(commands, series) {
    this.#enqueue(series, async () => {
      this.showCommands(commands);
      for (const { panel, command, payload } of commands) {
        await post(`${panel}/commands/${command}`, encodePayload(payload));
        if (command === "frame") this.#addNote("quiet", "Sent. A frame is answered only if it is refused.");
      }
    });
  }

  // injectFault breaks or repairs emulated hardware. No MQTT command does that, so no line is shown.
  injectFault(panel, fault) {
    this.#enqueue(undefined, () => post(`${panel}/fault`, encodePayload(fault)));
  }

  showAnswer(panel, { command, ok, pending, superseded, error, warning }) {
    if (!ok) this.#addNote("bad", `${panel} refused ${command}: ${error}`);
    else if (warning) this.#addNote("warn", `${panel}: ${command} ok, but ${warning}`);
    else if (pending) this.#addNote("warn", `${panel} keeps ${command} for later`);
    else if (!superseded) this.#addNote("good", `${panel}: ${command} ok`);
  }

  #shellLine({ panel, command, payload }) {
    const { broker_host: host, broker_port: port, topic: agentTopic } = this.#agent;
    const topic = command === "light" ? `${agentTopic}/${panel}/set` : `${agentTopic}/${panel}/${command}/set`;
    const message = payload instanceof File ? ["-f", payload.name] : ["-m", encodePayload(payload)];
    return ["mosquitto_pub", "-h", host, "-p", port, "-t", topic, ...message].map(shellQuote).join(" ");
  }

  #enqueue(series, run) {
    const replacesLast = series !== undefined && this.#waitingJobs.at(-1)?.series === series;
    if (replacesLast) this.#waitingJobs.pop();
    this.#waitingJobs.push({ series, run });
    if (!this.#isRunningJobs) this.#runJobs();
  }

  async #runJobs() {
    this.#isRunningJobs = true;
    while (this.#waitingJobs.length > 0) {
      const job = this.#waitingJobs.shift();
      try {
        await job.run();
      } catch (error) {
        this.#addNote("bad", `Not sent: ${error.message}`);
      }
    }
    this.#isRunningJobs = false;
  }

  // #addNote adds a line below the command. When there are too many, errors are the last to go.
  #addNote(tone, text) {
    const list = $("#answers");
    list.append(element("li", { className: tone, textContent: text }));
    if (list.children.length <= MAX_SHOWN_NOTES) return;
    const leastImportant = $("li:not(.bad)", list) ?? list.firstChild;
    leastImportant.remove();
  }

  async #copyToClipboard() {
    try {
      await navigator.clipboard.writeText($("#line").textContent);
      $("#copy").textContent = "Copied";
    } catch {
      getSelection().selectAllChildren($("#line"));
      this.#addNote("warn", "The browser refused the clipboard. The line is selected for you to copy.");
    }
  }
}

// post sends a request to one of the demo's routes, and throws the server's message if it is refused.
async function post(path, body) {
  const response = await fetch(`api/panels/${path}`, { method: "POST", body });
  if (response.ok) return;
  const message = await response.text();
  throw new Error(message.trim());
}

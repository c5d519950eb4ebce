// Follows the agent's events, and hands them to the cards and the demo's controls.

import { Card } from "./card.js";
import { Controls } from "./controls.js";
import { $, setPill } from "./dom.js";

const RETRY_MS = 1500;

const cards = new Map();
let greeting, controls, source, retry;

const handlers = {
  agent(agent) {
    if (greeting) {
      // Another version, or a demo on another broker, needs a fresh page.
      if (greeting !== JSON.stringify(agent)) location.reload();
      for (const card of cards.values()) card.root.hidden = true; // until the agent names it again
      return;
    }
    greeting = JSON.stringify(agent);
    document.title = `${agent.id} · ledagent`;
    $("#agent").textContent = agent.id;
    $("#version").textContent = `Version ${agent.version}`;
    if (agent.broker_host) controls = new Controls(agent);
  },

  connected(connected) {
    document.body.classList.remove("lost");
    if (connected) setPill($("#connection"), "good", "Broker connected");
    else setPill($("#connection"), "bad", "Broker not connected");
  },

  panel(status) {
    const known = cards.get(status.name);
    const card = known ?? new Card(status.name);
    card.update(status);
    if (!known) {
      cards.set(card.name, card);
      // Wide panels go last, so that cards of one height share a row.
      $("#panels").insertBefore(card.root, card.wide ? null : $(".card.wide"));
      controls?.add(card);
    }
    controls?.reflect(card);
  },

  light({ name, levels }) {
    cards.get(name).matrix.show(Uint8Array.from(atob(levels), (c) => c.charCodeAt(0)));
  },

  answer({ panel, result }) {
    controls.terminal.answer(panel, result);
  },
};

// listen retries by itself, because an EventSource gives up at an error status.
// A hidden page does not listen, and so costs the agent nothing.
function listen() {
  clearTimeout(retry);
  source?.close();
  if (document.hidden) return;
  source = new EventSource("api/events");
  for (const [name, handle] of Object.entries(handlers)) {
    source.addEventListener(name, (event) => handle(JSON.parse(event.data)));
  }
  source.onerror = () => {
    source.close();
    document.body.classList.add("lost");
    setPill($("#connection"), "bad", "No connection to the agent. Retrying…");
    retry = setTimeout(listen, RETRY_MS);
  };
}

document.addEventListener("visibilitychange", listen);
listen();

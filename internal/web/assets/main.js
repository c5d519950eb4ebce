// The page's entry point. It listens to the agent's events (see events.go) and hands them on.
//
// Every agent's page uses card.js to show one panel, matrix.js to draw its LEDs, and blueprints.js.
// The demo adds controls.js for the form, brush.js for painting on the LEDs, terminal.js for sending
// commands, and show.js for the button "Start the show".

import { showBlueprints } from "./blueprints.js";
import { Card } from "./card.js";
import { Controls } from "./controls.js";
import { $, setPill } from "./dom.js";

const RECONNECT_DELAY_MS = 1500;

const cardsByName = new Map();
// The first "agent" event as JSON, to compare with the one after each reconnection.
let firstGreeting;
// The demo's controls. A real agent's page has none.
let controls;
let eventSource;
let reconnectTimer;

// One handler for each kind of event. Each gets the event's decoded data.
const handlers = {
  agent(agent) {
    const greeting = JSON.stringify(agent);
    if (firstGreeting === undefined) {
      firstGreeting = greeting;
      setUpPage(agent);
      return;
    }
    // The agent has restarted. Another version, or a demo on another broker, needs a fresh page.
    if (greeting !== firstGreeting) location.reload();
    // It may have fewer panels now. Each card is shown again when its "panel" event comes.
    for (const card of cardsByName.values()) card.root.hidden = true;
  },

  connected(connected) {
    document.body.classList.remove("lost");
    if (connected) setPill($("#connection"), "good", "Broker connected");
    else setPill($("#connection"), "bad", "Broker not connected");
  },

  panel(status) {
    const card = cardsByName.get(status.name);
    if (card) card.update(status);
    else addCard(status);
    controls?.showStateOf(cardsByName.get(status.name));
  },

  light({ name, levels }) {
    cardsByName.get(name).matrix.show(decodeBase64(levels));
  },

  answer({ panel, result }) {
    controls.terminal.showAnswer(panel, result);
  },
};

function setUpPage(agent) {
  document.title = `${agent.id} · ledagent`;
  $("#agent").textContent = agent.id;
  $("#version").textContent = `Version ${agent.version}`;
  showBlueprints();
  const isDemo = Boolean(agent.broker_host);
  if (isDemo) controls = new Controls(agent);
}

function addCard(status) {
  const card = new Card(status.name);
  card.update(status);
  cardsByName.set(card.name, card);
  // Wide panels go last, so that cards of similar height share a row.
  const successor = card.isWide ? null : $(".card.wide");
  $("#panels").insertBefore(card.root, successor);
  controls?.addCard(card);
}

function decodeBase64(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

// connect opens the event stream, in place of any earlier one. A tab that is hidden stays
// disconnected, so that it costs the agent nothing.
function connect() {
  clearTimeout(reconnectTimer);
  eventSource?.close();
  if (document.hidden) return;

  eventSource = new EventSource("api/events");
  for (const [name, handle] of Object.entries(handlers)) {
    eventSource.addEventListener(name, (event) => handle(JSON.parse(event.data)));
  }
  // An EventSource can reconnect by itself, but gives up for good after an HTTP error such as 503.
  eventSource.onerror = () => {
    eventSource.close();
    document.body.classList.add("lost");
    setPill($("#connection"), "bad", "No connection to the agent. Retrying…");
    reconnectTimer = setTimeout(connect, RECONNECT_DELAY_MS);
  };
}

document.addEventListener("visibilitychange", connect);
connect();

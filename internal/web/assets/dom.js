// Helpers for the DOM. No script here sets innerHTML, so a text from MQTT can never become markup.

export const $ = (selector, root = document) => root.querySelector(selector);

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// fromTemplate returns a copy of the content of a <template> in index.html.
export const fromTemplate = (id) => document.importNode($(`template#${id}`).content, true);

// setText changes a node only if its text differs, because a screen reader announces every change.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// setPill sets a coloured status label. Its tone is "good", "warn" or "bad".
export function setPill(node, tone, text) {
  node.dataset.tone = tone;
  setText(node, text);
}

// Small helpers for the DOM. Text only ever goes in as text.

export const $ = (selector, root = document) => root.querySelector(selector);

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const fromTemplate = (id) => document.importNode($(`template#${id}`).content, true);

// setText leaves equal text alone, which a screen reader would announce again.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setPill(node, tone, text) {
  node.dataset.tone = tone;
  setText(node, text);
}

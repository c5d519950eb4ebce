// Lists the blueprints for Home Assistant, each with the address to import it from.

import { $, element } from "./dom.js";

const LOOPBACK_HOST = /^(localhost|127\.[0-9.]+|\[::1\])$/;

// showBlueprints builds each address from the page's own, which is known to work from at least this browser.
export async function showBlueprints() {
  const response = await fetch("api/blueprints");
  const blueprints = await response.json();
  $("#blueprints dl").replaceChildren(...blueprints.map(listEntry));
  $("#loopback-note").hidden = !LOOPBACK_HOST.test(location.hostname);
}

function listEntry({ file, name }) {
  const address = new URL(`blueprints/${file}`, location.href).href;
  const link = element("a", { href: address, textContent: "Download", download: file });
  link.setAttribute("aria-label", `Download ${file}`);
  const description = element("dd");
  description.append(element("code", { textContent: address }), link);
  const entry = element("div");
  entry.append(element("dt", { textContent: name }), description);
  return entry;
}

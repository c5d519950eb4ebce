// The commands that the button "Start the show" sends to the demo's panels.

const SWITCH_ON = { state: "ON", brightness: 230 };

const HEART = [
  { rect: [1, 2, 2, 1] },
  { rect: [5, 2, 2, 1] },
  { rect: [0, 3, 8, 3], fill: true },
  { rect: [1, 6, 6, 1] },
  { rect: [2, 7, 4, 1] },
  { rect: [3, 8, 2, 1] },
];

export const SHOW = [
  { panel: "color", command: "light", payload: { ...SWITCH_ON, effect: "rainbow" } },
  { panel: "sign", command: "light", payload: { ...SWITCH_ON, effect: "plasma" } },
  { panel: "badge", command: "draw", payload: { clear: true, ops: HEART } },
  { panel: "badge", command: "light", payload: SWITCH_ON },
  { panel: "badge", command: "breath", payload: "normal" },
  { panel: "strip", command: "text", payload: "HELLO LEDS" },
  { panel: "strip", command: "light", payload: SWITCH_ON },
  { panel: "hat", command: "page/air", payload: { icon: "thermometer", text: "21°", duration: 4 } },
  { panel: "hat", command: "page/clock", payload: { effect: "clock", duration: 4 } },
  { panel: "hat", command: "light", payload: { ...SWITCH_ON, effect: "pages" } },
  { panel: "matrix", command: "light", payload: { ...SWITCH_ON, effect: "plasma" } },
];

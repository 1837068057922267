// @ts-nocheck
// The legend's ramp, and a key for each kind of point on the map.

import { POINT_LOOKS } from "./symbols.js";
import { byId, create, setText } from "../state/page.js";

export function showRamp(ramp) {
  byId("point-keys").style.setProperty("--shade", ramp[3][1]);
  byId("ramp").style.background = `linear-gradient(to right, ${ramp.map(([at, colour]) => `${colour} ${100 * at}%`)})`;
}

export function listKeys({ ramp }, kinds) {
  showRamp(ramp);
  const keys = Object.entries(POINT_LOOKS).filter(([kind, look]) => look.key && kinds.has(kind));
  byId("point-keys").replaceChildren(...keys.map(([kind, look]) => keyFor(kind, look, "var(--shade)")));
}

function keyFor(kind, { key, letter, colour, inside, radius = 3 }, shade) {
  const symbol = create("i", { className: letter ? "symbol lettered" : "symbol", textContent: letter ?? "" });
  if (!letter) symbol.style.width = symbol.style.height = `${2 + 2.5 * radius}px`;
  symbol.style.background = inside ?? colour ?? shade;
  if (inside) symbol.style.border = `2px solid ${colour}`;
  const entry = create("span", { className: "key" });
  entry.dataset.point = kind;
  entry.append(symbol, key);
  return entry;
}

/** @param {string[]} words */
export function showShading([title, low, high]) {
  setText("legend-title", title);
  setText("legend-low", low);
  setText("legend-high", high);
}

// @ts-nocheck
// The legend's ramp, and a key for each kind of point on the map.

import { OUT_OF_REACH, POINT_LOOKS } from "./symbols.js";
import { byId, create, setText } from "../state/page.js";

export function showRamp(ramp) {
  byId("point-keys").style.setProperty("--shade", ramp[3][1]);
  byId("ramp").style.background = `linear-gradient(to right, ${ramp.map(([at, colour]) => `${colour} ${100 * at}%`)})`;
}

export function listKeys({ ramp }, kinds, hasOutOfReach) {
  showRamp(ramp);
  const keys = Object.entries(POINT_LOOKS).filter(([kind, look]) => look.key && kinds.has(kind));
  byId("point-keys").replaceChildren(...keys.map(([kind, look]) => keyFor(kind, look, "var(--shade)")));
  if (!hasOutOfReach) return;
  const entry = keyFor("out-of-reach", { key: "Out of reach", colour: OUT_OF_REACH });
  entry.title = "No fish get here from the mouth, whatever is fixed";
  Object.assign(entry.firstChild.style, { width: "16px", height: "3px", borderRadius: 0 });
  byId("point-keys").append(entry);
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

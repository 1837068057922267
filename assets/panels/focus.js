// @ts-nocheck
// The keyboard follows a panel that opens, and comes back when it closes.

import { byId, eventually } from "../state/page.js";
import { onChange, state, update } from "../state/state.js";

const cameFrom = {};
let isByKeyboard = false;
addEventListener("keydown", () => (isByKeyboard = true), { capture: true });
addEventListener("pointerdown", () => (isByKeyboard = false), { capture: true });

function follow(panel, isOpen) {
  const isInside = panel.contains(document.activeElement) || document.activeElement === document.body;
  if (isOpen && !isInside) cameFrom[panel.className] = document.activeElement;
  if (isOpen) return eventually(() => panel.checkVisibility()).then(() => panel.focus());
  if (isInside) cameFrom[panel.className]?.focus();
}

onChange((changes) => {
  if ("study" in changes) return;
  // In a narrow window the card takes the panel's place, so must make way for one that is asked for.
  if (changes.drawer && state.selected && !document.querySelector(".drawer").checkVisibility()) update({ selected: null });
  if ("drawer" in changes) follow(document.querySelector(".drawer"), Boolean(state.drawer));
  if ("selected" in changes && isByKeyboard) follow(byId("details"), Boolean(state.selected));
});

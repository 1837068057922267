// @ts-nocheck
// Each species' weight and result. Nothing shows for a single species.

import { byId, create } from "../state/page.js";
import { changeUndoably, onChange, state } from "../state/state.js";

let rows = [];

export function listSpecies(species) {
  rows = (species.length > 1 ? species : []).map(([name, weight]) => ({
    weight,
    label: create("span", { textContent: name }),
    box: create("input", { type: "number", min: 0, step: "any", value: weight, ariaLabel: `Weight of ${name}` }),
    result: create("strong"),
  }));
  const headings = rows.length ? ["Species", "Weight", "Reaches"].map((text) => create("small", { textContent: text })) : [];
  byId("species").replaceChildren(...headings, ...rows.flatMap(({ label, box, result }) => [label, box, result]));
}

export function showSpecies(results) {
  rows.forEach(({ result }, at) => (result.textContent = results?.[at] ?? ""));
}

byId("species").addEventListener("change", () => changeUndoably({ weights: rows.map(({ box }) => Number(box.value)) }));

onChange(() => {
  rows.forEach(({ box, weight }, at) => {
    if (document.activeElement !== box) box.value = state.scenario.weights?.[at] ?? weight;
  });
});

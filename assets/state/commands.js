// @ts-nocheck
// What buttons do. A button names its command in data-do; its other data attributes are arguments.

import { budgetShown } from "../panels/budget.js";
import { fit, map, markPoints, pointOf, reveal } from "../map/map.js";
import { post } from "./page.js";
import { changeScenario, changeUndoably, publish, state, update, view } from "./state.js";

const budgetBefore = new Map();

async function plan(above) {
  budgetBefore.set(state.scenario.above, { question: state.scenario.question, amount: state.scenario.amount });
  const scenario = { ...state.scenario, above };
  const scope = await post("scope", { study: state.study, scenario });
  // A budget for the whole river would buy all of a small tributary.
  const fitting = { question: "budget", amount: scope.opening ?? 0 };
  update({ selected: null });
  changeUndoably({ above, ...(budgetBefore.get(above) ?? fitting) });
  if (scope.box) fit(scope.box);
}

/** @type {Record<string, (data?: any, button?: any) => unknown>} */
export const commands = {
  tributary: ({ barrier }) => plan(barrier),
  wholeRiver: () => plan(null),
  objective({ objective }) {
    // A target or a price is in the old objective's units, so go on from the money on screen.
    const asksInUnits = ["target", "price"].includes(state.scenario.question);
    const swapped = state.scenario.also === objective && { also: state.scenario.objective };
    changeScenario({ objective, ...swapped, ...(asksInUnits && { question: "budget", amount: budgetShown() }) });
  },
  deselect: () => update({ selected: null }),
  visit({ barrier }) {
    update({ selected: { barrier } });
    reveal(pointOf(barrier));
  },
  zoom: ({ by }) => map.easeTo({ zoom: map.getZoom() + Number(by), duration: 250 }),
  fit: async () => fit((await post("scope", view())).box),
  drawer: ({ panel }) => update({ drawer: panel === state.drawer ? "" : panel }),
  zoomTo({ lon, lat }) {
    markPoints("finding", [[+lon, +lat]]);
    reveal([+lon, +lat], { closely: true });
  },
};

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (menu !== except) menu.open = false;
  }
}

// Before any button acts, Dash must know the budget on screen, even in mid-pause.
document.addEventListener("click", ({ target }) => target.type === "range" || publish(), { capture: true });

document.addEventListener("click", ({ target }) => {
  const menu = target.closest("details.menu");
  closeMenus(target.closest("summary")?.parentElement);
  if (menu && !target.closest("summary")) menu.querySelector("summary").focus();
  const button = target.closest("[data-do]");
  if (button) commands[button.dataset.do](button.dataset, button);
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  const menu = document.querySelector("details.menu[open]");
  if (menu) {
    closeMenus();
    menu.querySelector("summary").focus();
  } else if (state.selected) commands.deselect();
  else if (state.drawer && !document.querySelector(".backdrop.open")) update({ drawer: "" });
});

// @ts-nocheck
// Locks, edits and undo, and the commands that the server's panels send to the page.

import { budgetShown } from "./budget.js";
import { commands } from "../state/commands.js";
import { fit, markRoute } from "../map/map.js";
import { byId, eventually, offerToDash, post, setText } from "../state/page.js";
import { changeUndoably, onChange, publish, state, tell, update, view } from "../state/state.js";

const NO_WHAT_IFS = { lock_in: {}, lock_out: [], edits: [], area: null, above: null, rules: null, also: null, keep: null, balance: null, max_projects: null, weights: null, rank_by: null, within: null };

const placeOf = ({ above, area }) => JSON.stringify([above, area?.polygon, area?.where]);

// The map follows a change of tributary or area.
async function withMapFollowing(change) {
  const before = placeOf(state.scenario);
  change();
  if (placeOf(state.scenario) === before) return;
  const { box } = await post("scope", view());
  if (box) fit(box);
}

function without({ barrier, barriers = [barrier] }) {
  const ids = new Set(barriers);
  return {
    ids: [...ids],
    kept: Object.entries(state.scenario.lock_in).filter(([id]) => !ids.has(id)),
    lock_out: state.scenario.lock_out.filter((id) => !ids.has(id)),
  };
}

Object.assign(commands, {
  lockIn(which) {
    const { ids, kept, lock_out } = without(which);
    changeUndoably({ lock_in: Object.fromEntries([...kept, ...ids.map((id) => [id, which.action ?? null])]), lock_out });
  },
  lockOut(which) {
    const { ids, kept, lock_out } = without(which);
    changeUndoably({ lock_in: Object.fromEntries(kept), lock_out: [...lock_out, ...ids] });
  },
  unlock(which) {
    const { kept, lock_out } = without(which);
    changeUndoably({ lock_in: Object.fromEntries(kept), lock_out });
  },
  async edit({ barrier, action, field, text }) {
    const { edit, error } = await post("edit", { ...view(), id: barrier, action: action || null, field, text });
    setText("problem", error ?? "");
    if (error) return;
    const others = state.scenario.edits.filter((old) => ["id", "action", "field"].some((key) => old[key] !== edit[key]));
    changeUndoably({ edits: [...others, edit] });
  },
  undo: () => withMapFollowing(() => update({ scenario: { ...state.scenario, ...state.history.at(-1) }, history: state.history.slice(0, -1) })),
  reset() {
    const budget = state.scenario.question !== "budget" && { question: "budget", amount: budgetShown() };
    return withMapFollowing(() => changeUndoably({ ...NO_WHAT_IFS, ...budget }));
  },
  ask: ({ changes }) => changeUndoably(changes),
  showScenario({ scenario }) {
    // A scenario leaves out the newer keys that it does not use.
    const cleared = Object.keys(state.scenario).filter((key) => !(key in scenario));
    return withMapFollowing(() => changeUndoably({ ...Object.fromEntries(cleared.map((key) => [key, null])), ...scenario }));
  },
  async showSection({ section }) {
    const details = byId(`section-${section}`);
    details.open = true;
    update({ drawer: "whatif" });
    await eventually(() => details.checkVisibility());
    details.querySelector("summary").focus();
    details.scrollIntoView();
  },
  showRoute: ({ lines }) => state.selected && markRoute(lines),
  notice: ({ text }) => setText("problem", text),
  compareWith: ({ scenario }) => update({ compare: scenario }),
  stopComparing: () => update({ compare: null }),
  why({ barrier }) {
    tell("why-asked", { barrier, at: performance.now() });
  },
  ranking: () => tell("ranking-asked", performance.now()),
});

offerToDash("run", (message) => commands[message.command](message));

document.addEventListener("toggle", publish, { capture: true });
document.addEventListener("change", ({ target }) => {
  const cell = target.closest("[data-field]");
  if (cell) commands.edit({ ...cell.dataset, text: target.value });
});
onChange(() => {
  byId("undo").disabled = !state.history.length;
  document.body.classList.toggle("comparing", Boolean(state.compare));
});

// @ts-nocheck
// Locks, edits and undo, and the commands that the server's panels send to the page.

import { commands } from "../state/commands.js";
import { fit, markRoute } from "../map/map.js";
import { byId, offerToDash, post, setText } from "../state/page.js";
import { onChange, publish, state, tell, update, view } from "../state/state.js";

const MOST_UNDOS = 30;
// The figures come first; Dash's panels would compete with them for the server.
const AFTER_FIGURES = { wait: 250 };

// Refined budgets were solved for the old locks, and solving them all again would be slow.
function undoably(given) {
  const changes = { refined: [], ...given };
  const history = [...state.history, Object.fromEntries(Object.keys(changes).map((key) => [key, state.scenario[key] ?? null]))];
  update({ history: history.slice(-MOST_UNDOS), scenario: { ...state.scenario, ...changes } }, AFTER_FIGURES);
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
    undoably({ lock_in: Object.fromEntries([...kept, ...ids.map((id) => [id, which.action ?? null])]), lock_out });
  },
  lockOut(which) {
    const { ids, kept, lock_out } = without(which);
    undoably({ lock_in: Object.fromEntries(kept), lock_out: [...lock_out, ...ids] });
  },
  unlock(which) {
    const { kept, lock_out } = without(which);
    undoably({ lock_in: Object.fromEntries(kept), lock_out });
  },
  async edit({ barrier, action, field, text }) {
    const { edit, error } = await post("edit", { ...view(), id: barrier, action: action || null, field, text });
    setText("problem", error ?? "");
    if (error) return;
    const others = state.scenario.edits.filter((old) => ["id", "action", "field"].some((key) => old[key] !== edit[key]));
    undoably({ edits: [...others, edit] });
  },
  undo() {
    update({ scenario: { ...state.scenario, ...state.history.at(-1) }, history: state.history.slice(0, -1) });
  },
  reset: () => undoably({ lock_in: {}, lock_out: [], edits: [], max_projects: null, rules: null, also: null, keep: null }),
  ask: ({ changes }) => undoably(changes),
  async showScenario({ scenario }) {
    const place = ({ above, area }) => JSON.stringify([above, area ?? null]);
    const moves = place(scenario) !== place(state.scenario);
    // A scenario leaves out the newer keys that it does not use.
    const cleared = Object.keys(state.scenario).filter((key) => !(key in scenario));
    undoably({ ...Object.fromEntries(cleared.map((key) => [key, null])), ...scenario });
    if (moves) fit((await post("scope", view())).box);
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

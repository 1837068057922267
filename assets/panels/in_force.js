// The what-ifs that are in force, listed beside the budget, and the button that removes each.

import { onAnswer } from "../state/asking.js";
import { commands } from "../state/commands.js";
import { byId, create, setText } from "../state/page.js";
import { changeUndoably, onChange, state } from "../state/state.js";
import { budgetShown } from "./budget.js";

/** As dashboard/server/in_force.py sends it. @typedef {{kind: string, words: string, key: string | null}} WhatIf */

const backToABudget = () => changeUndoably({ question: "budget", amount: budgetShown() });

/** @param {string | null} key An edit's id, action and field, or null for all edits. */
function withoutEdit(key) {
  const isKept = (/** @type {any} */ edit) => key !== null && JSON.parse(key).join("\n") !== [edit.id, edit.action, edit.field].join("\n");
  changeUndoably({ edits: state.scenario.edits.filter(isKept) });
}

/**
 * For each kind, the section that has its details, and how to remove it. A removal starts from
 * the tab's own scenario, since the list may be an answer behind.
 * @type {Record<string, {section?: string, remove?: (key: string | null) => unknown}>}
 */
const KINDS = {
  question: { section: "questions", remove: backToABudget },
  list: { remove: backToABudget },
  above: { remove: () => commands.wholeRiver() },
  area: { section: "area", remove: () => commands.clearArea() },
  also: { section: "second_goal", remove: () => changeUndoably({ also: null, keep: null }) },
  balance: { section: "balance", remove: () => changeUndoably({ balance: null }) },
  within: { section: "standard", remove: () => commands.standard({ within: null }) },
  ranking: { section: "comparing", remove: () => changeUndoably({ rank_by: null }) },
  weights: { remove: () => changeUndoably({ weights: null }) },
  limit: { section: "questions", remove: () => changeUndoably({ max_projects: null }) },
  must: { section: "locks", remove: (key) => commands.unlock({ barriers: key === null ? Object.keys(state.scenario.lock_in) : [key] }) },
  cant: { section: "locks", remove: (key) => commands.unlock({ barriers: key === null ? state.scenario.lock_out : [key] }) },
  edit: { section: "locks", remove: withoutEdit },
  rule: { section: "rules", remove: (key) => changeUndoably({ rules: (state.scenario.rules ?? []).filter((/** @type {string} */ rule) => rule !== key) }) },
  bundles: { section: "rules" },
};

const list = byId("in-force");
const removed = byId("removed");
let listed = "[]";
let beingRemoved = "";

/** @param {WhatIf} whatIf @param {HTMLElement} button */
function remove({ kind, words, key }, button) {
  if (button.ariaDisabled) return;
  button.ariaDisabled = "true"; // It stays until the figures beside it have changed too.
  beingRemoved = words;
  KINDS[kind].remove?.(key);
}

/** @param {WhatIf} whatIf */
function entry(whatIf) {
  const { kind, words } = whatIf;
  const { section } = KINDS[kind];
  const label = section ? create("button", { type: "button", onclick: () => commands.showSection({ section }) }) : create("span");
  label.append(create("span", { className: "words", textContent: words, title: words }));
  const item = create("li");
  item.dataset.kind = kind;
  item.append(label);
  if (KINDS[kind].remove) {
    const button = item.appendChild(create("button", { type: "button", className: "remove", textContent: "×", title: "Remove", ariaLabel: `Remove: ${words}` }));
    button.onclick = () => remove(whatIf, button);
  }
  return item;
}

/** If the entry with the keyboard's focus goes, the one that takes its place gets it. @param {WhatIf[]} whatIfs */
function show(whatIfs) {
  const focused = [...list.children].findIndex((item) => item.contains(document.activeElement));
  list.replaceChildren(...whatIfs.map(entry));
  if (focused < 0) return;
  const buttons = /** @type {NodeListOf<HTMLElement>} */ (list.querySelectorAll(".remove"));
  const otherwise = byId(removed.hidden ? "slider" : "undo-removal");
  (buttons[Math.min(focused, buttons.length - 1)] ?? otherwise).focus();
}

onAnswer(({ inForce }, asked) => {
  const sent = inForce ? JSON.stringify(inForce) : listed;
  if (sent !== listed) show(inForce);
  listed = sent;
  if (asked.scenario !== state.scenario) return;
  for (const button of list.querySelectorAll(".remove[aria-disabled]")) button.ariaDisabled = null;
});

// The offer to undo a removal lasts until the next change.
onChange((changes) => {
  if (!("scenario" in changes)) return;
  if (removed.contains(document.activeElement)) byId("slider").focus();
  const words = "history" in changes ? beingRemoved : "";
  beingRemoved = "";
  if (removed.hidden === Boolean(words)) removed.hidden = !words;
  setText("removed-words", words && `Removed: ${words}`);
});

// A target or a price is in the value's unit, which a standard changes.
commands.standard = ({ within }) => changeUndoably({ within, ...(state.scenario.question !== "list" && { question: "budget", amount: budgetShown() }) });
commands.removeEdit = ({ edit }) => withoutEdit(edit);

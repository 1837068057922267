// What this tab is looking at. It lives here and in the tab's own storage, and assets/projects/ saves it.

import { hasTrait } from "./page.js";
import { isRuled, moveOn, ticketFor } from "./tickets.js";

/**
 * `scenario`, `compare` and `before` are scenarios as their file holds them.
 * @typedef {{study: string | null, fingerprint: string | null, scenario: any, compare: any, before: any, selected: any,
 *   drawer: string, year: number | null, showing: string, [other: string]: any}} State
 * @typedef {(changes: any, how: {isMoving: boolean}) => unknown} Listener
 * @typedef {{name: string, objective: string, [other: string]: any}} Named
 */

/**
 * @typedef {object} Project The tab's working copy of its project.
 * @property {string} home What the keys of its study start with.
 * @property {string} id Empty until there is one on the server.
 * @property {string} shelf Where the browser keeps its scenarios, if the server does not.
 * @property {string} revision The project's, when this tab last had all of its work.
 * @property {{scenario: any, scenarios: Named[], view: any} | null} base The work that this tab's changes were made to.
 * @property {Named[]} scenarios The named ones, of every view.
 * @property {string} kind Of the view on screen.
 * @property {string[]} otherObjectives Those of the other views.
 * @property {(string | null)[]} carried The fingerprints whose older scenarios were added to it.
 * @property {boolean} isMoved Whether the project was made for work that this tab had already.
 */

const KEY = "river-explorer-view";

export const FRESH = { selected: null, drawer: "", compare: null, before: null, history: [], year: null, showing: "plan" };
/** @type {State} */
export const state = { study: null, fingerprint: null, scenario: null, parked: {}, ...FRESH };

/** @type {Project} */
export const NO_PROJECT = { home: "", id: "", shelf: "", revision: "", base: null, scenarios: [], kind: "", otherObjectives: [], carried: [], isMoved: false };
/** @type {Project} */
export const project = { ...NO_PROJECT, ...stored().project };

/** @type {Listener[]} */
const listeners = [];
/** @type {Record<string, string>} */
const published = {};
/** @type {Record<string, () => void>} */
const told = {};
/** @type {ReturnType<typeof view> | null} */
let settled = null;
let pause = 0;
let dueAt = 0;
let isFinished = false;
let isAnswered = false;
let finishedScope = "";

// The panels wait this long for the finished plan before they settle for the one given at once.
const grace = () => (hasTrait("large") ? 1500 : 400);
const MOST_UNDOS = 30;
// The figures come first; Dash's panels would compete with them for the server.
const AFTER_FIGURES = { wait: 250 };
// These panels can be long, and every component slows Dash. The others keep what was typed.
const EMPTY_WHEN_CLOSED = ["review", "report", "correct"];
export const QUESTION_KEYS = ["scenario", "compare", "year", "showing"];

export const view = () => ({ study: state.study, scenario: state.scenario, compare: state.compare });

/** @param {Listener} listener */
export function onChange(listener) {
  listeners.push(listener);
}

export function remembered() {
  const saved = stored();
  delete saved.project;
  return saved;
}

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "{}") ?? {};
  } catch {
    return {};
  }
}

/** The map and figures follow at once. Dash's slower panels follow after `wait` ms, or when publish() is called. @param {Record<string, any>} changes */
export function update(changes, { wait = 0, isMoving = false } = {}) {
  Object.assign(state, changes);
  const asksAnew = QUESTION_KEYS.some((key) => key in changes);
  if (asksAnew) isFinished = isAnswered = false;
  if (asksAnew && hasTrait("large")) moveOn("curve", scopeOf());
  for (const listener of listeners) listener(changes, { isMoving });
  dueAt = performance.now() + wait;
  publishIn(Math.max(wait, asksAnew ? grace() : 0));
}

// The finished answer to the current question is on screen.
export function markFinished() {
  isFinished = isAnswered = true;
  publishIn(dueAt - performance.now());
}

/** An answer to this question, at any effort, is on screen. @param {Record<string, unknown>} asked */
export function markAnswered(asked) {
  if (isAnswered || QUESTION_KEYS.some((key) => asked[key] !== state[key])) return;
  isAnswered = true;
  if (isRuled(view())) publishIn(dueAt - performance.now());
}

/** @param {number} wait */
function publishIn(wait) {
  clearTimeout(pause);
  if (wait > 0) pause = setTimeout(publishOnceAnswered, wait);
  else publishOnceAnswered();
}

// Under rules a plan is slow at any effort. Panels that waited for it would take up all of the
// browser's few connections, and the sliders would have none.
export function publishOnceAnswered() {
  if (isAnswered || !state.study || !isRuled(view())) publish();
  else moveOn("curve", scopeOf());
}

const scopeOf = () => ({ ...view(), scenario: { ...state.scenario, question: "budget", amount: 0 } });
/** For work that serves every budget under the what-ifs on screen. */
export const curveTicket = () => ticketFor("curve", scopeOf());

/** @param {object} changes @param {{wait?: number, isMoving?: boolean}} [options] */
export function changeScenario(changes, options) {
  update({ scenario: { ...state.scenario, ...changes } }, options);
}

/** A change that Undo takes back. @param {object} given */
export function changeUndoably(given) {
  // Refined budgets were solved for the old what-ifs, and solving them all again would be slow.
  const changes = { refined: [], ...given };
  const history = [...state.history, Object.fromEntries(Object.keys(changes).map((key) => [key, state.scenario[key] ?? null]))];
  update({ history: history.slice(-MOST_UNDOS), scenario: { ...state.scenario, ...changes } }, AFTER_FIGURES);
}

/** Tells a Dash store, unless it knows already. @param {string} store @param {unknown} data */
export function tell(store, data) {
  const text = JSON.stringify(data);
  if (published[store] === text) return;
  published[store] = text;
  told[store]?.();
  window.dash_clientside.set_props(store, { data });
}

/** @param {string} store @param {() => void} listener */
export function onTell(store, listener) {
  told[store] = listener;
}

export function publish() {
  if (!state.study) return;
  if (settled?.study === state.study && settled.scenario !== state.scenario) state.before = settled.scenario;
  settled = view();
  const shown = { ...view(), effort: isFinished ? "finished" : "at_once" };
  const scope = scopeOf();
  if (isFinished) finishedScope = JSON.stringify(scope);
  tell("view", { ...shown, ticket: curveTicket() });
  tell("scope-view", { ...scope, effort: finishedScope === JSON.stringify(scope) ? "finished" : "at_once", ticket: curveTicket() });
  tell("selected", state.selected && { ...state.selected, in: shown });
  tell("shown-study", state.study);
  if (state.drawer) tell(`${state.drawer}-study`, state.study);
  for (const panel of EMPTY_WHEN_CLOSED) if (panel !== state.drawer && published[`${panel}-study`]) tell(`${panel}-study`, "");
  const openSections = state.drawer === "whatif" ? document.querySelectorAll(".section[open]") : [];
  for (const section of openSections) {
    const store = section.id.replace(/section-(.*)/, "$1-view");
    if (section.querySelector(".follows-any-effort")) tell(store, { ...shown, ticket: ticketFor("plan", view()) });
    // A section that waited for a proof would keep it going after the tab had moved on.
    else if (isFinished || !isRuled(view())) tell(store, { ...view(), before: state.before });
  }
  remember();
}

/** In one piece, so that after a reload the view and the revision that it builds on still agree. */
export function remember() {
  if (!state.study) return;
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ ...state, project }));
  } catch {
    // Storage is full or switched off; the page works without it.
  }
}
addEventListener("pagehide", remember);

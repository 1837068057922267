// Asking for the study to be read again with a change, and taking the view along.

import { forUnitsOf } from "./units.js";
import { openStudy } from "./answers.js";
import { commands } from "./commands.js";
import { byId, post, setText } from "./page.js";
import { remediesOf } from "../panels/remedies.js";
import { state, update } from "./state.js";

/** The study that a change was asked of, until the answer is taken up. @type {string | null} */
let askedOf = null;
let isFollowing = false;

/** A second change must wait: it would be made to the study as it was before the first. */
export const isRereading = () => !byId("reread-running").hidden || isFollowing || !state.study;

/** @param {"remedy" | "correct" | "remove" | "undo"} ask @param {string} what */
export function reread(ask, what = "") {
  if (isRereading()) return;
  askedOf = state.study;
  window.dash_clientside.set_props("reread-running", { hidden: false });
  window.dash_clientside.set_props("reread-values", { data: { study: state.study, ask, what, sent: String(performance.now()) } });
}

/**
 * The scenarios of a state, fitted to this reading. Resolves to {scenario, compare, notice} or {error}.
 * @param {string} key
 * @param {any} saved
 */
export function carry(key, saved) {
  return post("carry", { study: key, scenario: stamped(saved, saved.scenario), compare: stamped(saved, saved.compare) });
}

/** The fingerprint tells the server in which unit a target or price was given. @param {any} saved @param {any} scenario */
const stamped = (saved, scenario) => scenario && { ...scenario, fingerprint: saved.fingerprint ?? scenario.fingerprint };

/** @param {any} saved */
const copyOf = (saved) => ({ ...stamped(saved, saved.scenario), name: `${saved.scenario.name || "What-ifs"}, as it was saved` });
const whereItIs = (/** @type {{name: string}} */ { name }) => `The what-ifs are kept whole as the scenario “${name}”.`;

/**
 * A state that was made for an earlier reading, fitted to this one. If it does not all fit the user
 * is told, and `unshown` is its scenario as it was, for the project to keep.
 * @param {string} key
 * @param {any} saved
 */
export async function carriedTo(key, saved) {
  const { scenario, compare, notice, error } = await carry(key, saved);
  const unshown = (error || notice) && copyOf(saved);
  setText("notice", unshown ? `${error ?? notice} ${whereItIs(unshown)}` : "");
  if (error) return { study: key, drawer: saved.drawer ?? "", unshown };
  return { study: key, drawer: saved.drawer ?? "", year: saved.year, scenario, compare, unshown, history: notice ? [] : (saved.history ?? []) };
}

/** Shows another reading of the open study, with what is on screen. @param {any} study */
export async function followTo(study) {
  const isSameView = study.kind === document.body.dataset.kind;
  const { saved, notice } = forUnitsOf(study, state);
  const fitted = isSameView ? await carriedTo(study.study, saved) : {};
  const unshown = notice && copyOf(state);
  document.dispatchEvent(new CustomEvent("reread", { detail: study.study }));
  await openStudy(study, { ...fitted, ...(unshown && { unshown }) }, { keepCamera: true });
  if (unshown) setText("notice", `${notice} ${whereItIs(unshown)}`);
}

Object.assign(commands, {
  /** @param {DOMStringMap} _data @param {HTMLElement} button */
  remedy(_data, button) {
    const remedies = remediesOf(button);
    if (remedies) reread("remedy", JSON.stringify(remedies));
  },
  removeCorrection: (/** @type {DOMStringMap} */ { correction }) => reread("remove", correction),
  undoChange: () => reread("undo"),
  dismissReread: () => window.dash_clientside.set_props("reread-job", { data: null }),
  openCorrections: () => update({ drawer: "correct", selected: null }),
  /** @param {{key: string, notice: string}} message */
  async studyReread({ key, notice }) {
    const family = (/** @type {string | null} */ own) => own?.split(".")[0];
    if (!askedOf || family(askedOf) !== family(state.study)) return;
    [askedOf, isFollowing] = [null, true];
    try {
      const study = await post("study", { study: key });
      if (study.error) return setText("notice", study.error);
      await followTo(study);
      if (notice) setText("notice", `${notice} ${byId("notice").textContent}`.trim());
    } finally {
      isFollowing = false;
    }
  },
});

// Saving this tab's work as it changes. dashboard/projects/saving.py is the other half.

import { commands } from "../state/commands.js";
import { byId, post, setText } from "../state/page.js";
import { isRereading } from "../state/rereading.js";
import { onChange, project, remember, state } from "../state/state.js";
import { noteKey } from "./keys.js";
import { noteCarried, shelve } from "./scenarios.js";

const PAUSE_MS = 400;
const RETRY_MS = 3000;
const MOST_BYTES_ON_LEAVING = 60_000;

/** What to do about a reply that has more to say than "saved". @type {(reply: any) => Promise<unknown>} */
let follow = () => Promise.resolve();
/** Saving waits until it is known what the study's project holds. @type {string | null} */
let readyFor = null;
/** Counts the projects that this tab has had, so that a late reply never reaches the next. */
let turn = 0;
let sent = "";
let timer = 0;
let underWay = Promise.resolve();

/** @param {typeof follow} follower */
export const onReply = (follower) => void (follow = follower);

/** @param {string} [cause] Why the work is not being saved; none once it is. */
export const sayNotSaved = (cause) => setText("not-saved", cause ? `Your work is not being saved. ${cause}` : "");

/** The steps that led here, for Undo, stay with the tab, as does a study's key. @param {Record<string, any>} view */
const lasting = (view) => Object.fromEntries(Object.entries(view).filter(([key]) => !["history", "before", "study"].includes(key)));

/** All that a project keeps of this tab. */
export function work() {
  const { scenario, parked, ...view } = lasting(state);
  const others = Object.entries(parked ?? {}).map(([kind, each]) => [kind, lasting(each)]);
  return { scenario: { ...scenario, fingerprint: state.fingerprint }, scenarios: project.scenarios, view: { ...view, parked: Object.fromEntries(others) } };
}

const address = () => ({ study: state.study, project: project.id, revision: project.revision });

/** Nothing is saved until `resumeSaving`. @param {{isNewProject: boolean}} why */
export function pauseSaving({ isNewProject }) {
  [readyFor, sent] = [null, ""];
  if (!isNewProject) return;
  turn++;
  sayNotSaved();
}

export function resumeSaving() {
  readyFor = state.study;
  noteChange();
}

/** What is on screen is saved only once it is changed. */
export const takeAsSaved = () => void (sent = JSON.stringify(work()));

/** @param {number} wait */
function saveSoon(wait = PAUSE_MS) {
  clearTimeout(timer);
  timer = window.setTimeout(flush, wait);
}

/** Saves now, after any save that is under way. */
export const flush = () => (underWay = underWay.then(save, save));

async function save() {
  if (!state.study || readyFor !== state.study) return;
  if (project.shelf) return saveToShelf();
  const [mine, to, { base, carried }, ownTurn] = [work(), address(), project, turn];
  if (JSON.stringify(mine) === sent) return markSaved();
  let reply = await post("projects/save", { ...to, ...mine });
  if (reply.isStale) reply = await post("projects/save", { ...to, ...mine, base: base ?? {} });
  if (ownTurn !== turn) return;
  sayNotSaved(reply.error);
  if (reply.error) return saveSoon(RETRY_MS);
  if (reply.revision) {
    // Until the tab shows the merged work it builds on its own, and so must be merged again.
    Object.assign(project, { id: reply.project, base: mine, revision: reply.merged ? "" : reply.revision });
    if (project.id) noteKey(project.id);
    noteCarried(carried);
    remember();
  }
  const isUnchanged = JSON.stringify(work()) === JSON.stringify(mine);
  if (reply.revision && !reply.merged) {
    sent = JSON.stringify(mine);
    return isUnchanged ? markSaved() : saveSoon();
  }
  if (!isUnchanged || to.study !== state.study || isRereading()) return saveSoon();
  saveSoon(RETRY_MS);
  await follow(reply);
}

const markSaved = () => void (document.body.dataset.saved = String(!byId("not-saved").textContent));

function saveToShelf() {
  const isStored = shelve();
  sayNotSaved(isStored ? "" : "This browser cannot keep scenarios. Save them to files instead.");
  if (isStored) noteCarried(project.carried);
  markSaved();
  remember();
}

function noteChange() {
  if (document.body.dataset.saved !== "false") document.body.dataset.saved = "false";
  saveSoon();
}
onChange(noteChange);
document.addEventListener("scenarios", () => {
  remember();
  noteChange();
  saveSoon(0);
});
addEventListener("storage", () => project.shelf && saveSoon(0));
commands.saveNow = () => {
  sent = "";
  saveSoon();
};

// A request that outlives the page may only be small, and cannot be asked for its base.
addEventListener("pagehide", () => {
  if (!state.study || readyFor !== state.study || JSON.stringify(work()) === sent) return;
  if (project.shelf) return saveToShelf();
  const bodies = [project.base, null].map((base) => JSON.stringify({ ...address(), ...work(), base }));
  const body = bodies.find((each) => new Blob([each]).size <= MOST_BYTES_ON_LEAVING);
  if (body) fetch("/_river/projects/save", { method: "POST", headers: { "Content-Type": "application/json" }, body, keepalive: true }).catch(() => {});
});

// Which project this tab belongs to, and taking up its work: on opening, and when another tab has changed it.

import { onOpen, openStudy } from "../state/answers.js";
import { byId, post, setText } from "../state/page.js";
import { carriedTo, followTo } from "../state/rereading.js";
import { NO_PROJECT, onChange, project, state, update } from "../state/state.js";
import { noteKey } from "./keys.js";
import { flush, onReply, pauseSaving, resumeSaving, sayNotSaved, takeAsSaved, work } from "./saving.js";
import { addOldScenarios, isOldListUnclaimed, oldScenarios, setScenarios, withAdded } from "./scenarios.js";

/** @typedef {import("../state/state.js").Project} Project */

const POLL_MS = 200;
const RETRY_MS = 3000;
const DATA_CHANGED = "The data is not quite what these what-ifs were saved on, so the plan may differ.";
const MERGED = "Another tab has changed this workspace. Its changes are now shown with yours.";
const CORRECTED = "Another tab has changed this study. It is now shown as it stands, with your what-ifs.";
const COPIED = "Another tab changed this study while yours could not be saved. Yours is now a workspace of its own.";

/** What all of a study's readings and views share. @param {string} key */
const homeOf = (key) => key.split(/[-.]/)[0];
const beforeReload = { ...project };

/** The project of the study that is about to be shown. @type {Partial<Project> | null} */
let arriving = null;
/** What was done on the open study before. @type {Promise<any>} */
let earlier = Promise.resolve({});

/** @param {...string} sentences */
const say = (...sentences) => setText("notice", sentences.filter(Boolean).join(" "));
const said = () => byId("notice").textContent ?? "";

onOpen(({ study, kind }) => {
  const next = arriving?.home === homeOf(study) ? arriving : null;
  const isNewProject = Boolean(next) || project.home !== homeOf(study);
  if (isNewProject) Object.assign(project, NO_PROJECT, next, { home: homeOf(study) });
  [arriving, project.kind] = [null, kind];
  pauseSaving({ isNewProject });
  if (isNewProject) byId("kept").replaceChildren();
  earlier = takeUp(study);
});

// Correcting the study that the server was started with makes another project, of the same work.
document.addEventListener("reread", (event) => {
  const home = homeOf(/** @type {CustomEvent<string>} */ (event).detail);
  if (home !== project.home) arriving = { home, scenarios: project.scenarios, isMoved: true, ...(project.shelf && { shelf: project.shelf, base: project.base }) };
});

// What-ifs that the page could not show in full are kept, before a save replaces them.
onChange(({ unshown }) => {
  delete state.unshown;
  if (unshown) setScenarios(withAdded(project.scenarios, [unshown]));
});

/** @param {string} study @returns {Promise<any>} */
async function takeUp(study) {
  const found = await post("projects/work", { study, project: project.id });
  if (state.study !== study) return found;
  if (found.error) {
    sayNotSaved(found.error);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    return state.study === study ? takeUp(study) : found;
  }
  if (!project.base) {
    // What is on screen was not made from the project's current scenario, so it is merged with that.
    const [base, revision] = project.isMoved ? [found.work, found.revision] : [{ scenario: null, scenarios: found.work.scenarios, view: {} }, ""];
    const scenarios = project.isMoved ? project.scenarios : withAdded(found.work.scenarios, project.scenarios);
    Object.assign(project, { id: found.project, shelf: found.shelf, base, revision, scenarios });
  }
  if (project.id) noteKey(project.id);
  project.otherObjectives = found.otherObjectives;
  resumeSaving();
  // A project that was packed may be a colleague's, so there the user is asked.
  if (found.isFromPlainFiles && isOldListUnclaimed() && oldScenarios().length) addOldScenarios();
  else setScenarios(project.scenarios);
  return found;
}

/** The study's view of this kind, if it has one. @param {any} study @param {string | undefined} kind */
async function turned(study, kind) {
  const key = study.views.find((/** @type {string[]} */ [own]) => own === kind)?.[2];
  const view = key && kind !== study.kind ? await post("study", { study: key }) : study;
  return view.error ? study : view;
}

/**
 * Shows a study with some work on it, as far as that fits.
 * @param {any} study
 * @param {Record<string, any>} saved
 * @param {Partial<Project>} own The project that the work is in.
 */
async function show(study, saved, own) {
  const isSameData = saved.scenario.fingerprint === study.fingerprint;
  const fitted = await carriedTo(study.study, { ...saved, fingerprint: saved.scenario.fingerprint });
  const taken = isSameData && !said() ? { ...saved, scenario: { ...fitted.scenario, refined: saved.scenario.refined ?? [] } } : fitted;
  if (!isSameData) say(DATA_CHANGED, said());
  arriving = own;
  try {
    await openStudy(study, { parked: saved.parked ?? {}, ...taken, study: study.study, fingerprint: study.fingerprint });
  } catch {
    await openStudy(study, { parked: {}, study: study.study, unshown: fitted.unshown, ...(fitted.scenario && { scenario: fitted.scenario }) });
    say("Part of this workspace's view could not be shown.");
  }
}

/**
 * Shows a study as its project left it. Resolves to whether there was any work to show.
 * @param {any} study
 */
export async function resume(study) {
  await flush();
  const found = await post("projects/work", { study: study.study });
  say(found.error);
  const own = { home: homeOf(study.study), ...(found.work && { id: found.project, shelf: found.shelf, revision: found.revision, base: found.work, scenarios: found.work.scenarios }) };
  if (found.work?.scenario) await show(await turned(study, found.kind), { ...found.work.view, scenario: found.work.scenario }, own);
  else {
    arriving = own;
    await openStudy(study, { study: study.study, parked: {} });
  }
  return Boolean(found.work?.scenario);
}

/**
 * Reads a project on the server. Resolves to {study, notice}, {error}, or {} once cancelled.
 * @param {string} id
 * @param {(doing: string) => boolean} report Says whether to go on.
 */
export async function opened(id, report = () => true) {
  const { job, error } = await post("projects/open", { project: id });
  if (error) return { error };
  for (let cancel = false; ; ) {
    const reply = await post("projects/opening", { job, cancel });
    if (cancel) return {};
    if (!reply.doing) {
      const study = reply.study && (await post("study", { study: reply.study }));
      return study?.error ? study : { ...reply, study };
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    cancel = !report(reply.doing);
  }
}

onReply(async ({ merged, revision, movedTo }) => {
  if (merged) return showMerged(merged, revision);
  const from = state.study;
  const closed = { error: "This study is no longer open on the server. Open its files again." };
  const { study, error } = movedTo ? { study: await post("study", { study: movedTo }) } : project.id ? await opened(project.id) : closed;
  const view = study?.study && (await turned(study, project.kind));
  if (state.study !== from) return;
  if (!view) {
    takeAsSaved(); // Trying again is for the next change.
    return sayNotSaved(error ?? study?.error);
  }
  if (!movedTo) project.home = homeOf(view.study); // The same project, though this tab knew it as the first study.
  await followTo(view);
  say(movedTo ? COPIED : CORRECTED, said());
});

/** The project's work, now that it holds this tab's changes and another's. @param {any} merged @param {string} revision */
async function showMerged(merged, revision) {
  const [study, before] = [state.study ?? "", JSON.stringify(work())];
  const { scenario, unshown } = await carriedTo(study, { scenario: merged.scenario });
  if (!scenario || study !== state.study || before !== JSON.stringify(work())) return;
  const copies = merged.scenarios.filter((/** @type {any} */ { name }) => /, in conflict( \(\d+\))?$/.test(name) && project.scenarios.every((each) => each.name !== name));
  say(MERGED, copies.length ? `Where you both changed the same thing, the first change stands. The other is in the scenario “${copies.at(-1).name}”, under What if… → Compare.` : "", said());
  Object.assign(project, { base: merged, revision, scenarios: merged.scenarios });
  // Undo would put back whole lists of locks, without the other tab's.
  update({ scenario, unshown, parked: merged.view.parked ?? {}, history: [] });
  setScenarios(project.scenarios);
}

/**
 * Once the page has loaded: back to the tab's project, or to the view of a packed one.
 * @param {Record<string, any>} saved The state from before a reload.
 */
export async function carryOn(saved) {
  if (saved.study === state.study) return;
  if (saved.study) {
    const { id } = beforeReload;
    if (!id) return;
    const { study, error } = await opened(id);
    if (!study) return say("The study that was open here cannot be opened again.", error);
    const view = await turned(study, beforeReload.kind);
    return show(view, { ...saved, scenario: { ...saved.scenario, fingerprint: saved.fingerprint } }, { ...beforeReload, home: id });
  }
  const [key, { work: found }] = [state.study, await earlier];
  if (!Object.keys(found?.view ?? {}).length || key !== state.study) return;
  await show(await post("study", { study: key }), { ...found.view, scenario: work().scenario }, { ...project });
}

/** The open project has been deleted. */
export async function leaveProject() {
  pauseSaving({ isNewProject: true });
  const first = await post("study", {});
  if (first.error) return;
  arriving = { home: homeOf(first.study) };
  await openStudy(first, { study: first.study, parked: {} });
  await earlier;
  takeAsSaved(); // It becomes a project again only if it is worked on.
}

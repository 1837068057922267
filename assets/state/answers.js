// Asking the server about the current view, and showing what it says.

import { ask, onAnswer, withProgress } from "./asking.js";
import { showBudget, useScale } from "../panels/budget.js";
import { showShading } from "../map/legend.js";
import { drawStudy, fit, markBarriers, markRoute, paint } from "../map/map.js";
import { offerToDash, post, setText } from "./page.js";
import { listSpecies, showSpecies } from "../panels/species.js";
import { onSwitch, setSwitch, useShowing } from "../map/showing.js";
import { showComparison } from "../map/comparing.js";
import { showSecondGoal } from "../map/second_goal.js";
import { useYears } from "../map/years.js";
import { FRESH, QUESTION_KEYS, markAnswered, onChange, onTell, state, update, view } from "./state.js";

let turns = 0;
/** @type {((study: any) => void)[]} */
const openListeners = [];

/** @param {(study: any) => void} listener */
export const onOpen = (listener) => openListeners.push(listener);

/** As dashboard/server/answers.py sends it. @param {any} answer */
function show(answer) {
  document.body.classList.remove("loading");
  setText("problem", answer.error ?? "");
  document.body.classList.toggle("unanswered", Boolean(answer.error));
  if (!answer.box) return;
  for (const [id, text] of Object.entries(answer.figures ?? {})) setText(id, text);
  showBudget(answer, state.scenario);
  showSpecies(answer.species);
  paint(answer);
  useShowing(answer);
  showComparison(answer, state.compare?.name);
  showSecondGoal(answer);
  markBarriers("mustDo", answer.mustDo);
  markBarriers("cantDo", answer.cantDo);
  document.body.classList.toggle("with-locks", answer.mustDo.length + answer.cantDo.length > 0);
  if (answer.shading) showShading(answer.shading);
}

/** `saved` is a state from before a reload; it is taken up if it was for this same study. @param {any} study @param {Record<string, any>} saved */
export async function openStudy(study, saved = {}, { keepCamera = false } = {}) {
  const turn = ++turns;
  state.study = null; // An answer still on its way is for the old map.
  // Another study's figures must not stand beside this map.
  if (!keepCamera || !study.scenario) document.body.classList.add("loading");
  const solving = study.scenario ? null : post("study", { study: study.study });
  await drawStudy(study, { keepCamera });
  document.title = `${study.name} · River Explorer`;
  if (solving) {
    const solved = await withProgress(study.study, solving);
    if (turn !== turns) return;
    if (solved.error) return show(solved);
    study.scenario = solved.scenario;
  }
  const fresh = { ...FRESH, study: study.study, fingerprint: study.fingerprint, scenario: study.scenario };
  const opening = saved.study === study.study ? { ...fresh, ...saved } : fresh;
  useScale(study);
  listSpecies(study.species);
  useYears(study.years, opening.year);
  setSwitch(opening.showing);
  for (const listener of openListeners) listener(study);
  update(opening);
  if ((opening.scenario.above || opening.scenario.area) && !keepCamera) fit((await post("scope", view())).box, { animate: false });
}

onAnswer((_, asked) => markAnswered(asked));

// While the table's new rows are worked out, the old ones are dimmed.
onTell("view", () => document.body.classList.add("stale"));
offerToDash("tableFilled", () => document.body.classList.remove("stale"));

onSwitch((showing) => update({ showing }));

onChange((changes, { isMoving }) => {
  if (QUESTION_KEYS.some((key) => key in changes)) ask(show, { isMoving });
  for (const button of document.querySelectorAll(".switch button")) {
    const isOn = String(button.getAttribute("data-objective") === state.scenario.objective);
    if (button.ariaPressed !== isOn) button.ariaPressed = isOn;
  }
  if ("drawer" in changes) document.body.dataset.drawer = state.drawer;
  if ("selected" in changes) markRoute([]);
  if ("selected" in changes) markBarriers("selected", state.selected ? [state.selected.barrier] : []);
});

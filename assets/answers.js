// Asking the server about the current view, and showing what it says.

import { showBudget, useScale } from "./budget.js";
import { drawStudy, fit, markBarriers, paint } from "./map.js";
import { byId, post, setText } from "./page.js";
import { listSpecies, showSpecies } from "./species.js";
import { FRESH, onChange, state, update, view } from "./state.js";

let isAsking = false;

// One request at a time; steps made meanwhile collapse into the next one.
async function ask() {
  if (isAsking) return;
  isAsking = true;
  byId("busy").classList.add("busy");
  let asked;
  do {
    asked = view();
    const answer = await post("answer", asked);
    if (asked.study === state.study) show(answer);
  } while (asked.scenario !== state.scenario || asked.compare !== state.compare);
  byId("busy").classList.remove("busy");
  isAsking = false;
}

function show(answer) {
  setText("problem", answer.error ?? "");
  document.body.classList.toggle("unanswered", Boolean(answer.error));
  if (!answer.box) return;
  for (const [id, text] of Object.entries(answer.figures ?? {})) setText(id, text);
  showBudget(answer, state.scenario);
  showSpecies(answer.species);
  paint(answer);
  markBarriers("mustDo", answer.mustDo);
  markBarriers("cantDo", answer.cantDo);
  document.body.classList.toggle("with-locks", answer.mustDo.length + answer.cantDo.length > 0);
  setText("legend-title", answer.shading);
}

// `saved` is a state from before a reload; it is taken up if it was for this same study.
export async function openStudy(study, saved = {}) {
  await drawStudy(study);
  document.title = `${study.name} · River Explorer`;
  const fresh = { ...FRESH, study: study.study, fingerprint: study.fingerprint, scenario: study.scenario };
  const opening = saved.study === study.study ? { ...fresh, ...saved } : fresh;
  useScale(study);
  listSpecies(study.species);
  update(opening);
  if (opening.scenario.above) fit((await post("scope", view())).box, { animate: false });
}

onChange((changes) => {
  if ("scenario" in changes || "compare" in changes) ask();
  for (const button of document.querySelectorAll(".switch button")) {
    const isOn = String(button.dataset.objective === state.scenario.objective);
    if (button.ariaPressed !== isOn) button.ariaPressed = isOn;
  }
  if ("drawer" in changes) document.body.dataset.drawer = state.drawer;
  if ("selected" in changes) markBarriers("selected", state.selected ? [state.selected.barrier] : []);
});

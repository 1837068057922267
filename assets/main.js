// @ts-nocheck
// Starts the page's scripts once Dash has built the page.

import { byId, eventually, post, setText } from "./state/page.js";
import { remembered } from "./state/state.js";

async function studyToOpen(saved) {
  const study = await post("study", { study: saved.study, unsolved: true });
  return study.error ? post("study", { unsolved: true }) : study;
}

// Making a WebGL context is slow, so ask only once the map is overdue.
function explainMissingMap() {
  if (document.body.dataset.drawing || document.createElement("canvas").getContext("webgl2")) return;
  setText("problem", "This browser cannot draw the map. Turn on WebGL (hardware acceleration), or use another browser.");
}

const saved = remembered();
const opening = studyToOpen(saved);
await eventually(() => byId("slider-slot"));
byId("starting").remove();
setTimeout(explainMissingMap, 10_000);
const [{ openStudy }] = await Promise.all(["state/answers", "map/pointer", "state/commands", "panels/forms", "importing/upload", "importing/formulas", "panels/report", "review/review", "panels/what_ifs", "panels/in_force", "floods/bars", "panels/kept", "panels/uncertainty", "panels/views", "panels/finding", "panels/focus", "map/correcting", "areas/drawing", "projects/recent", "terms/terms"].map((name) => import(`./${name}.js`)));
const study = await opening;
if (study.error) setText("problem", study.error);
else await openStudy(study, saved);
await Promise.all([import("./panels/table.js"), import("./metrics/table.js")]);
if (saved.study && study.study !== saved.study) setText("notice", "The study that was open here is no longer on the server. Open its files again.");
await (await import("./projects/keeping.js")).carryOn(saved);

// Starts the page's scripts once Dash has built the page.

import { byId, eventually, post, setText } from "./page.js";
import { remembered } from "./state.js";

async function studyToOpen(saved) {
  const study = await post("study", { study: saved.study });
  return study.error ? post("study", {}) : study;
}

function canDrawMaps() {
  return Boolean(document.createElement("canvas").getContext("webgl2"));
}

const saved = remembered();
const opening = studyToOpen(saved);
await eventually(() => byId("slider-slot"));
if (!canDrawMaps()) {
  setText("problem", "This browser cannot draw the map. Turn on WebGL (hardware acceleration), or use another browser.");
} else {
  const { openStudy } = await import("./answers.js");
  await Promise.all([import("./map_pointer.js"), import("./commands.js")]);
  const study = await opening;
  if (study.error) setText("problem", study.error);
  else await openStudy(study, saved);
  await import("./table.js");
}

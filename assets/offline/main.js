// Starts the offline explorer. The dashboard never loads this folder.

import { byId, create, setText } from "../state/page.js";

const MAP_OVERDUE_MS = 60_000;

/** @param {Response} source */
async function run(source) {
  const src = URL.createObjectURL(new Blob([await source.arrayBuffer()], { type: "text/javascript" }));
  await new Promise((onload, onerror) => document.head.append(create("script", { src, onload, onerror })));
}

function explainMissingMap() {
  if (document.body.dataset.drawing) return;
  setText("busy", "This browser cannot draw the map. Turn on WebGL, or use another browser.");
}

try {
  const { goTo, now, unpacked } = await import("./held.js");
  await Promise.all([import("./side.js"), import("./table.js"), import("./card.js")]);
  goTo(now.at, now.scope);
  document.body.classList.remove("unopened");
  byId("amount").removeAttribute("disabled");
  await import("./curve.js");
  await run(unpacked("plotly"));
  setTimeout(explainMissingMap, document.createElement("canvas").getContext("webgl2") ? MAP_OVERDUE_MS : 0);
  await import("./map.js").catch((fault) => (explainMissingMap(), console.error(fault)));
} catch (fault) {
  setText("problem", "This file cannot be opened in full. It may be damaged, or this browser may be too old.");
  throw fault;
}

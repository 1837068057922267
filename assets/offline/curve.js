// The value of every plan in the file, beside a ranking's, with the one on screen marked.

import { drawCurve, endNear, frameFor, listKeys, markAt } from "../curve/plot.js";
import { goTo, now, stepShown, study } from "./held.js";
import { byId } from "../state/page.js";
import { onChange } from "../state/state.js";

let end = 0;
let due = 0;

function draw() {
  const { steps } = now.scope;
  const { budget, value, ranking } = stepShown();
  const x = steps.map((step) => step.budget);
  const most = x[x.length - 1] || 1;
  end = Math.min(endNear(budget, end) || most, most);
  const parts = {
    own: { x, y: steps.map((step) => step.value) },
    axis: study.axis,
    currency: study.currency,
    // Each plan holds until the next budget.
    ranking: ranking && { x: x.flatMap((own, at) => [own, x[at + 1] ?? own]), y: steps.flatMap((step) => Array(2).fill(step.ranking?.[0])) },
    gap: ranking && { budget, values: [value, ranking[0]], words: ranking[1], key: study.ranking },
  };
  const frame = frameFor(parts, end);
  listKeys(byId("curve-keys"), parts);
  drawCurve(byId("curve"), parts, frame);
  markAt(byId("curve-marker"), budget, value, frame);
}

function drawSoon() {
  cancelAnimationFrame(due);
  due = requestAnimationFrame(draw);
}

byId("curve-plot").addEventListener("click", ({ clientX }) => {
  const { left, width } = byId("curve-area").getBoundingClientRect();
  const budget = (end * (clientX - left)) / width;
  goTo(Math.max(now.scope.steps.findLastIndex((step) => step.budget <= budget), 0));
});

onChange((changes) => {
  if ("part" in changes) end = 0;
  if ("step" in changes) drawSoon();
});
new ResizeObserver(drawSoon).observe(byId("curve-plot"));

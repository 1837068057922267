// The curve's panel: which budgets are in view, the marker, and the key above it.
// A slider's step only moves the marker, unless there are rules. dashboard/panels/curve.py sends the rest.

import { byId, offerToDash, setText } from "../state/page.js";
import { drawCurve, endNear, entryAt, frameFor, listKeys, markAt, withPlan } from "./plot.js";
import { curveTicket, onChange, state, tell, view } from "../state/state.js";
import { onAnswer } from "../state/asking.js";
import { planKey, scopeKey } from "./keys.js";

const SETTLE_MS = 400;

/** The latest reply for each part. @type {Record<string, {view: any, drawn: any}>} */
const replies = {};
/** @type {{band?: import("./plot.js").Band, steps?: import("./plot.js").Step[]}} */
let extras = {};
/** @type {import("./plot.js").Frame | null} */
let frame = null;
/** The budget, and the value as a share of the most there can be. @type {number[] | null} */
let marker = null;
let fitted = 0;
let isWhole = false;
let isHeld = false;
let hasGap = false;
let settling = 0;

/** @param {string} part @param {(view: any) => string} keyOf */
const fresh = (part, keyOf) => (replies[part] && keyOf(replies[part].view) === keyOf(view()) && replies[part].drawn) || undefined;

/** The curve, through the plan on screen if both are under the same what-ifs. */
function ownLine() {
  const { lines, plan } = replies;
  const own = lines?.drawn?.own;
  return own && plan?.drawn && scopeKey(plan.view) === scopeKey(lines.view) ? withPlan(own, plan.drawn) : own;
}

/** The range never changes under the hand. */
function fit() {
  const { ends, rival } = replies.lines.drawn;
  const wanted = Math.max(marker?.[0] ?? 0, (rival?.point[0] ?? 0) / 2, (extras.steps?.at(-1)?.x ?? 0) / 2);
  if (!fitted || !isHeld) fitted = endNear(wanted, fitted);
  return fitted && fitted < 0.7 * ends[0] ? fitted : ends[0];
}

function draw() {
  const lines = replies.lines?.drawn;
  byId("curve-body").hidden = !lines;
  if (!lines) return;
  const near = fit();
  const end = isWhole ? lines.ends[0] : near;
  byId("curve-range").hidden = near === lines.ends[0];
  setText("curve-range", isWhole ? "Near this budget" : "Whole range");
  const isCurrent = Boolean(fresh("lines", scopeKey));
  byId("curve-body").classList.toggle("outdated", !isCurrent);
  const parts = { ...lines, own: ownLine(), ...(isCurrent && { ...extras, ranking: fresh("ranking", scopeKey), gap: fresh("gap", planKey) }) };
  hasGap = Boolean(parts.gap);
  frame = frameFor(parts, end);
  listKeys(byId("curve-keys"), parts);
  drawCurve(byId("curve"), parts, frame);
  placeMarker();
  if (isCurrent && marker && replies.lines.view.effort === "finished") tell("curve-view", { study: state.study, scenario: { ...replies.lines.view.scenario, amount: end }, ticket: curveTicket() });
}

function placeMarker() {
  const lines = replies.lines?.drawn;
  if (!frame || !marker || !lines) return;
  markAt(byId("curve-marker"), Math.min(marker[0], lines.ends[0]), marker[1] * lines.ends[1], frame);
}

function drawOnceSettled() {
  clearTimeout(settling);
  settling = window.setTimeout(draw, SETTLE_MS);
}

/** @param {{budget: number, marker?: number[]}} answer */
export function moveMarker({ budget, marker: shares }) {
  const isFirst = !marker;
  marker = [budget, shares?.[1] ?? 0];
  placeMarker();
  if (isFirst) draw();
  else drawOnceSettled();
}

/** @param {boolean} held Whether the slider is being dragged. */
export function holdRange(held) {
  isHeld = held;
  drawOnceSettled();
}

/** @param {typeof extras} given */
export function showOnCurve(given) {
  if (given.band === extras.band && given.steps === extras.steps) return;
  extras = given;
  draw();
}

/** @param {MouseEvent} event */
export function budgetUnder({ clientX }) {
  const { left, width } = byId("curve-area").getBoundingClientRect();
  return Math.min(Math.max((clientX - left) / width, 0), 1) * (frame?.end ?? 0);
}

offerToDash("curve", (reply) => {
  replies[reply.part] = reply;
  draw();
});

onAnswer(({ point, isRuled }, asked) => {
  replies.plan = { view: asked, drawn: point };
  // Under rules the line has few points of its own, and must keep up with the marker.
  if (isRuled) draw();
});

onChange((/** @type {object} */ changes) => {
  if ("study" in changes) [fitted, isWhole, marker] = [0, false, null];
  if (hasGap && !fresh("gap", planKey)) draw();
});

byId("curve-range").addEventListener("click", () => {
  isWhole = !isWhole;
  draw();
});
byId("curve-plot").addEventListener("pointermove", (event) => {
  const own = ownLine();
  if (!own || !frame) return;
  const budget = budgetUnder(event);
  setText("curve-tip", own.text[entryAt(own, budget)] ?? "");
  byId("curve-tip").style.setProperty("--across", `${budget / frame.end}`);
});
new ResizeObserver(() => requestAnimationFrame(draw)).observe(byId("curve-plot"));

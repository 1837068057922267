// Draws the budget curve as SVG. It knows nothing of the server or of the page's state.

import { create } from "../state/page.js";

/**
 * @typedef {{x: number[], y: number[], text?: string[]}} Line
 * @typedef {{x: number[], low: number[], high: number[], label: string, meaning: string}} Band
 * @typedef {{x: number, y: number, colour: string}} Step The end of one year of a programme.
 *
 * @typedef {object} Parts
 * @property {Line} own
 * @property {string} axis
 * @property {string[]} currency What stands before and after an amount.
 * @property {Line} [other]
 * @property {{name: string, point: number[]}} [rival]
 * @property {Line & {key?: string[]}} [ranking] Its key is what it is called, and how it is made.
 * @property {{budget: number, values: number[], words: string, key?: string[]}} [gap]
 * @property {Band} [band]
 * @property {Step[]} [steps]
 * @property {boolean} [isFirstLook] Whether a better line is on its way.
 *
 * @typedef {{end: number, low: number, high: number}} Frame The budgets and values in view.
 */

// As #curve-area in curve.css.
const MARGIN = { left: 56, right: 18, top: 8, bottom: 24 };
const ROUND_ENDS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** The least round number that is no less. @param {number} amount */
function roundUp(amount, digits = [1, 2, 2.5, 5, 10]) {
  const unit = 10 ** Math.floor(Math.log10(amount));
  return Number((unit * (digits.find((digit) => digit * unit >= amount * (1 - 1e-9)) ?? 10)).toPrecision(3));
}

/** Where the axis ends. That changes only once the budget has left its middle. @param {number} budget @param {number} end */
export const endNear = (budget, end) => (budget && (budget > 0.9 * end || budget < 0.28 * end) ? roundUp(2.2 * budget, ROUND_ENDS) : end);

/** @param {number} low @param {number} high @param {number} most */
function ticks(low, high, most) {
  const step = roundUp((high - low) / most);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step + 0);
}

/** Ticks share one suffix. @param {number} number @param {number} most */
function short(number, most) {
  const [size, suffix] = /** @type {[number, string][]} */ ([[1e9, "B"], [1e6, "M"], [1e3, "k"]]).find(([at]) => most >= Math.max(at, 2e4)) ?? [1, ""];
  return number ? (number / size).toLocaleString("en", { maximumSignificantDigits: 6 }) + suffix : "0";
}

/** The last of a line's points at or before a budget. @param {{x: number[]}} line @param {number} budget */
export const entryAt = ({ x }, budget) => x.filter((each) => each <= budget * (1 + 1e-9)).length - 1;

/**
 * Values start at 0, unless that would flatten the curve. Ranking lies between the curve's own
 * ends, so the frame does not jump when it arrives.
 * @param {Parts} parts @param {number} end @returns {Frame}
 */
export function frameFor({ own, other, rival, band, steps }, end) {
  const inView = (/** @type {number[]} */ x, /** @type {number[]} */ y) => y.slice(0, entryAt({ x }, end) + 1);
  const values = [
    own.y[0],
    ...inView(own.x, own.y),
    ...(other ? inView(other.x, other.y) : []),
    ...(band ? [...inView(band.x, band.low), ...inView(band.x, band.high)] : []),
    ...(steps ?? []).map(({ y }) => y),
    ...(rival ? [rival.point[1]] : []),
  ];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const room = 0.07 * (most - least || most || 1);
  return { end, low: least < 0.5 * most ? Math.min(least, 0) : Math.max(least - room, 0), high: most + room };
}

/** @param {HTMLElement} holder @param {Parts} parts @param {Frame} frame */
export function drawCurve(holder, parts, { end, low, high }) {
  const { clientWidth: width, clientHeight: height } = holder;
  const [across, up] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  if (across <= 0 || up <= 0) return;
  const toX = (/** @type {number} */ budget) => +(MARGIN.left + across * Math.min(budget / end, 50)).toFixed(1);
  const toY = (/** @type {number} */ value) => +(MARGIN.top + (up * (high - value)) / (high - low)).toFixed(1);
  const joined = (/** @type {Line} */ { x, y }) => x.map((budget, at) => `${toX(budget)},${toY(y[at])}`);
  const stepped = (/** @type {Line} */ { x, y }) => x.flatMap((budget, at) => [budget, x[at + 1] ?? Math.max(end, budget)].map((each) => `${toX(each)},${toY(y[at])}`));
  const { own, other, rival, band, steps, gap, currency } = parts;
  const ranking = parts.ranking && gap ? through(parts.ranking, gap.budget, gap.values[1]) : parts.ranking;

  const axes = [
    ...ticks(low, high, Math.min(up / 30, 6)).flatMap((value) => [
      shape("path", { class: "rule", d: `M${MARGIN.left},${toY(value)}h${across}` }),
      shape("text", { x: MARGIN.left - 6, y: toY(value) + 4, "text-anchor": "end" }, short(value, high)),
    ]),
    ...ticks(0, end, Math.min(across / (46 + 7 * currency.join("").length), 6)).flatMap((budget) => [
      shape("path", { class: "tick", d: `M${toX(budget)},${toY(low)}v4` }),
      shape("text", { x: toX(budget), y: height - 7, "text-anchor": toX(budget) > width - 24 ? "end" : "middle", dx: toX(budget) > width - 24 ? 14 : 0 }, currency.join(short(budget, end))),
    ]),
    shape("path", { class: "tick", d: `M${MARGIN.left},${toY(low)}h${across}` }),
    shape("text", { transform: `translate(14,${MARGIN.top + up / 2}) rotate(-90)`, "text-anchor": "middle" }, parts.axis),
  ];

  // An inner picture clips what lies beyond the frame.
  const box = { x: MARGIN.left, y: 0, width: across, height: MARGIN.top + up + 2 };
  const lines = shape("svg", { ...box, viewBox: Object.values(box).join(" ") });
  const add = (/** @type {string} */ name, /** @type {string[]} */ points) => lines.append(shape("polyline", { class: name, points: points.join(" ") }));
  if (band) add("band", [...joined({ x: band.x, y: band.high }), ...joined({ x: band.x, y: band.low }).reverse()]);
  else if (ranking?.x.length) {
    const last = ranking.x[ranking.x.length - 1];
    const corners = stepped(own).slice(0, 2 * entryAt(own, last) + 1);
    add("lead", [...corners, `${toX(last)},${toY(own.y[entryAt(own, last)] ?? own.y[0])}`, ...joined(ranking).reverse()]);
  }
  if (ranking) add("ranking", joined(ranking));
  if (other) add("other", stepped(other));
  add("own", stepped(own));
  if (gap) add("gap", joined({ x: [gap.budget, gap.budget], y: gap.values }));

  const marks = [];
  if (gap && gap.budget <= end) marks.push(shape("circle", { class: "ranked", cx: toX(gap.budget), cy: toY(gap.values[1]), r: 3.5 }));
  if (rival && rival.point[0] <= end) marks.push(shape("rect", { class: "point", x: toX(rival.point[0]) - 5, y: toY(rival.point[1]) - 5, width: 10, height: 10 }));
  const years = steps?.slice(1).filter(({ x }) => x <= end) ?? [];
  years.forEach(({ x, y, colour }, at) => {
    const before = years[at - 1] ?? steps?.[0];
    const d = `M${toX(before.x)},${toY(before.y)}H${toX(x)}V${toY(y)}`;
    marks.push(shape("path", { class: "step-edge", d }), shape("path", { class: "step", d, stroke: colour }));
  });
  years.forEach(({ x, y, colour }, at) => {
    marks.push(shape("circle", { class: "year", cx: toX(x), cy: toY(y), r: 4.5, fill: colour }));
    const isClear = toX(years[at + 1]?.x ?? Infinity) - toX(x) > 14;
    if (isClear) marks.push(shape("text", { class: "year-name", x: toX(x), y: Math.max(toY(y) - 10, 10), "text-anchor": "middle" }, `${at + 1}`));
  });

  const picture = shape("svg", { width, height });
  picture.append(...axes, lines, ...marks);
  holder.replaceChildren(picture);
}

/** @param {HTMLElement} holder @param {Parts} parts */
export function listKeys(holder, { ranking, gap, band, steps, rival, isFirstLook }) {
  const key = (/** @type {string} */ name, /** @type {string} */ text, title = "") => create("span", { className: `curve-key curve-key-${name}`, textContent: text, title });
  const [called, meaning] = gap?.key ?? ranking?.key ?? ["Ranking", ""];
  const ranked = key("ranking", gap ? `${called}: ` : called, meaning);
  ranked.append(create("strong", { id: "curve-gap-words", textContent: gap?.words ?? "" }));
  const keys = [isFirstLook ? key("own", "Ours, a first look", "Real plans, but not yet the best for every budget") : key("own", "Ours"), (ranking || gap) && ranked, band && key("band", band.label, band.meaning), steps && key("steps", "Years of the programme"), rival && key("rival", `Compared with: ${rival.name}`)];
  holder.replaceChildren(...keys.filter((each) => each !== undefined));
}

/** @param {HTMLElement} marker @param {number} budget @param {number} value @param {Frame} frame */
export function markAt(marker, budget, value, { end, low, high }) {
  marker.classList.toggle("beyond", budget > end);
  marker.style.translate = `${100 * Math.min(budget / end, 1)}cqw ${-100 * Math.min(Math.max((value - low) / (high - low), 0), 1)}cqh`;
}

/** The line with one more point. @param {Line} line @param {number} budget @param {number} value */
function through({ x, y }, budget, value) {
  const at = entryAt({ x }, budget) + 1;
  return at < x.length ? { x: [...x.slice(0, at), budget, ...x.slice(at)], y: [...y.slice(0, at), value, ...y.slice(at)] } : { x, y };
}

/**
 * The line through a plan, which also serves the larger budgets that it beats.
 * @param {Required<Line>} line @param {{x: number, y: number, text: string}} plan
 */
export function withPlan({ x, y, text }, plan) {
  const sign = y[y.length - 1] < y[0] ? -1 : 1;
  const before = x.filter((each) => each < plan.x).length;
  const better = x.findIndex((each, at) => each > plan.x && sign * (y[at] - plan.y) > 0);
  /** @type {<T>(all: T[], own: T) => T[]} */
  const spliced = (all, own) => [...all.slice(0, before), own, ...(better < 0 ? [] : all.slice(better))];
  return { x: spliced(x, plan.x), y: spliced(y, plan.y), text: spliced(text, plan.text) };
}

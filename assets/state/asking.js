// Two answers to each question: one at once, which keeps up with the slider, and the finished one.

import { byId, hasTrait, post, setText } from "./page.js";
import { markFinished, state, view } from "./state.js";
import { handIn, moveOn, ticketFor } from "./tickets.js";

/** @typedef {ReturnType<typeof question>} Question */
/** @typedef {(answer: any) => void} Show */

const REST_MS = 150;
const POLL_MS = 400;
const IMPROVING = "Looking for a better plan";

/** The studies that a finished answer is awaited from. @type {Set<string | null>} */
const finishing = new Set();
/** @type {Question | null} */
let finished = null;
let isAskingAtOnce = false;
let later = 0;
let movedAt = -Infinity;
/** @type {((answer: any, asked: Question) => void)[]} */
const listeners = [];

const question = () => ({ ...view(), year: state.year, showing: state.showing });

/** @param {Question | null} asked */
const isCurrent = (asked) => asked !== null && Object.entries(question()).every(([key, value]) => asked[/** @type {keyof Question} */ (key)] === value);

/** Hears each answer that is shown. @param {(answer: any, asked: Question) => void} listener */
export const onAnswer = (listener) => void listeners.push(listener);

/** @param {Show} show @param {any} answer @param {Question} asked */
function deliver(show, answer, asked) {
  document.body.classList.toggle("ruled", Boolean(answer.isRuled));
  show(answer);
  for (const listener of listeners) listener(answer, asked);
}

/**
 * A moving slider gets answers at once until it rests. Anything else gets one only if it must wait,
 * as it always must in a large study, where the two would also slow each other.
 * @param {Show} show
 * @param {{isMoving: boolean}} how
 */
export function ask(show, { isMoving }) {
  const [first, second] = isMoving || hasTrait("large") ? [askAtOnce, askFinished] : [askFinished, askAtOnce];
  finished = null;
  if (isMoving) movedAt = performance.now();
  moveOn("plan", view());
  byId("busy").classList.add("busy");
  byId("improving").classList.add("busy");
  clearTimeout(later);
  const follows = !isMoving && first === askAtOnce;
  const timer = (later = setTimeout(second, follows ? POLL_MS : REST_MS, show));
  first(show).then(() => {
    // Asked before the map is drawn, the server works meanwhile.
    if (!follows || timer !== later || isCurrent(finished)) return;
    clearTimeout(later);
    second(show);
  });
}

/** One request at a time; steps made meanwhile collapse into the next one. @param {Show} show */
async function askAtOnce(show) {
  if (isAskingAtOnce) return;
  isAskingAtOnce = true;
  /** @type {Question | null} */
  let asked = null;
  while (state.study && !isCurrent(asked) && !isCurrent(finished)) {
    asked = question();
    const answer = await post("answer", { ...asked, effort: "at_once", ticket: ticketFor("at_once", asked) });
    handIn("at_once");
    if (asked.study === state.study && !isCurrent(finished) && !answer.abandoned) deliver(show, answer, asked);
  }
  byId("busy").classList.remove("busy");
  isAskingAtOnce = false;
}

/** @param {Show} show */
async function askFinished(show) {
  const { study } = state;
  // A plan given at once that is behind is worth showing only while the slider still moves.
  moveOn("at_once", view());
  if (!study || finishing.has(study)) return;
  finishing.add(study);
  const asked = question();
  const answer = await withProgress(study, post("answer", { ...asked, ticket: ticketFor("plan", asked) }));
  finishing.delete(study);
  if (state.study !== study) return;
  if (answer.abandoned || !isCurrent(asked)) return askOnceAtRest(show);
  finished = asked;
  deliver(show, answer, asked);
  for (const id of ["busy", "improving"]) byId(id).classList.remove("busy");
  markFinished();
}

/** @param {Show} show */
function askOnceAtRest(show) {
  setTimeout(() => {
    if (performance.now() - movedAt < REST_MS) askOnceAtRest(show);
    else if (!isCurrent(finished)) askFinished(show);
  }, REST_MS);
}

/**
 * Says how far the server has got, until this reply arrives.
 * @template T
 * @param {string} study
 * @param {Promise<T>} reply
 */
export async function withProgress(study, reply) {
  /** @param {string} doing */
  const say = (doing) => {
    setText("busy", doing || "Working…");
    setText("improving", `${IMPROVING}… ${doing.match(/\d+%$/)?.[0] ?? ""}`);
  };
  let isWaiting = true;
  const poll = async () => {
    const { doing = "" } = isWaiting ? await post("doing", { study }) : {};
    if (!isWaiting) return;
    if ([study, null].includes(state.study) || byId("views").classList.contains("busy")) say(doing);
    setTimeout(poll, POLL_MS);
  };
  say("");
  setTimeout(poll, POLL_MS);
  try {
    return await reply;
  } finally {
    isWaiting = false;
    say("");
  }
}

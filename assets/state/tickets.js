// Under rules a proof or a curve takes seconds, so the server is told when one is no longer wanted.
// A slow request carries a ticket, which dashboard/server/tickets.py stops it by.

import { hasTrait, post } from "./page.js";

/** @typedef {{study: string | null, scenario: any, compare?: any}} View */

/** By the kind of work: its latest ticket. @type {Map<string, {key: string, ticket: string, wasRuled: boolean}>} */
const held = new Map();

/** Bundles are in the data, so only an answer tells of those. @param {View} view */
export const isRuled = ({ scenario, compare }) => [scenario, compare].some((each) => each?.rules?.length || each?.also || each?.balance?.length) || document.body.classList.contains("ruled");

/** @param {View} view */
const keyOf = ({ study, scenario, compare }) => JSON.stringify([study, scenario, compare]);

/** Stops this kind of work, if it is for another view. @param {string} work @param {View} view */
export function moveOn(work, view) {
  const last = held.get(work);
  if (!last || last.key === keyOf(view)) return;
  held.delete(work);
  // Without rules, only a refinement and a large study's ranking are worth stopping.
  const isSlow = (work === "plan" && hasTrait("estimates")) || (work === "curve" && hasTrait("large"));
  if (last.wasRuled || isRuled(view) || isSlow) post("abandon", { ticket: last.ticket });
}

/** @param {string} work @param {View} view */
export function ticketFor(work, view) {
  moveOn(work, view);
  const latest = held.get(work) ?? { key: keyOf(view), ticket: crypto.getRandomValues(new Uint32Array(4)).join("-"), wasRuled: isRuled(view) };
  held.set(work, latest);
  return latest.ticket;
}

/** The work is done, so there is nothing to stop. @param {string} work */
export const handIn = (work) => void held.delete(work);

addEventListener("pagehide", () => {
  for (const { ticket, wasRuled } of held.values()) {
    if (wasRuled) navigator.sendBeacon("/_river/abandon", new Blob([JSON.stringify({ ticket })], { type: "application/json" }));
  }
  held.clear();
});

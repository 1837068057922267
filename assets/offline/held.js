// What the file holds: see engine/export/offline/. Also which of its plans is on screen.

import { byId, bytes } from "../state/page.js";
import { update } from "../state/state.js";

/**
 * @typedef {string | number | null} Cell
 * @typedef {{site: number, cells: Cell[]}} Project
 * @typedef {{budget: number, budgetText: string, shortText: string, value: number, words: Record<string, string>,
 *   ranking?: [number, string], flipped?: number[], shades?: Record<string, [number[], number[], string[]]>, cells?: [number, number[], Cell[]][]}} Step
 * @typedef {{maps: Record<string, {shades: Uint8Array, shading: string[]}>, projects: Project[]}} Plan
 * @typedef {{foot: string | null, stream: string, title: string, size: string, lead: string, note: string,
 *   links: {shown: string[][], more: number}, box: number[], ramps: Record<string, unknown[]>, totalText: string,
 *   opening: number, rows: number, columns: string[], guarded: [string, string][], steps: Step[], plans?: Plan[]}} Scope
 */

/** One of the file's compressed parts. @param {string} name */
export function unpacked(name) {
  const packed = new Blob([bytes(byId(`held-${name}`).textContent ?? "")]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
}

/** @type {{study: any, scopes: Scope[]}} */
export const { study, scopes } = await unpacked("plans").json();
/** @type {{ids: string[], names: string[], kinds: string[]}} */
export const sites = await unpacked("sites").json();

export const now = { scope: scopes[0], at: scopes[0].opening };
export const stepShown = () => now.scope.steps[now.at];
export const planShown = () => plansOf(now.scope)[now.at];

/** Listeners hear of `step`, and of `part` if that changed. @param {number} at @param {Scope} [scope] */
export function goTo(at, scope) {
  Object.assign(now, { at, scope: scope ?? now.scope });
  update({ step: at, ...(scope && { part: scope.foot, selected: null }) });
}

/** @param {Scope} scope */
export const plansOf = (scope) => (scope.plans ??= playedBack(scope));

/** @param {number[]} gaps @param {(row: number, at: number) => void} visit */
function eachRow(gaps, visit) {
  let row = 0;
  gaps.forEach((gap, at) => visit((row += gap), at));
}

/** Plans share the projects that did not change between them. @param {Scope} scope */
function playedBack({ steps, rows, columns }) {
  /** @type {Project[]} */
  const known = [];
  /** @type {Set<number>} */
  const chosen = new Set();
  const loss = columns.indexOf("loss_if_dropped");
  /** @type {Plan} */
  let plan = { maps: {}, projects: [] };
  return steps.map((step) => {
    if (!step.flipped) return plan;
    const maps = { ...plan.maps };
    for (const [showing, [shaded, values, shading]] of Object.entries(step.shades ?? {})) {
      const before = maps[showing]?.shades ?? new Uint8Array(rows);
      const shades = shaded.length ? before.slice() : before;
      eachRow(shaded, (row, at) => (shades[row] = values[at]));
      maps[showing] = { shades, shading };
    }
    eachRow(step.flipped, (site) => chosen.delete(site) || chosen.add(site));
    for (const [column, gaps, cells] of step.cells ?? []) {
      eachRow(gaps, (site, at) => {
        known[site] = { site, cells: [...(known[site]?.cells ?? [])] };
        known[site].cells[column] = cells[at];
      });
    }
    const projects = [...chosen].map((site) => known[site]);
    projects.sort((one, other) => Number(other.cells[loss]) - Number(one.cells[loss]) || one.site - other.site);
    return (plan = { maps, projects });
  });
}

/**
 * The columns that the table and the card show: where each one's words are, and what it sorts by.
 * @returns {{heading: string, words: number, order: number, tip: string, isNumber: boolean}[]}
 */
export function columnsShown() {
  const { columns } = now.scope;
  /** @param {string} heading @param {string} name @param {number} [worded] */
  const column = (heading, name, worded) => {
    const order = columns.indexOf(name);
    const isNumber = worded !== undefined;
    return { heading, order, isNumber, words: isNumber ? columns.length + worded : order, tip: isNumber ? study.meanings[name] : "" };
  };
  return [
    column("Id", "id"),
    ...(sites.names.slice(0, study.siteCount).some(Boolean) ? [column("Name", "name")] : []),
    ...(study.namesActions ? [column("Action", "action")] : []),
    column("Cost", "cost", 0),
    column("Lost if dropped", "loss_if_dropped", 1),
    column(study.effect[0], study.effect[1], 2),
    ...(columns.includes("serves") ? [column("Serves", "serves")] : []),
    ...columns.slice(columns.length - study.ownColumns).map((name) => column(name, name)),
  ];
}

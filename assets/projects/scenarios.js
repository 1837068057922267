// The tab's named scenarios, and the browser's storage of them: a shelf where no project can keep
// them, and the lists that releases up to 0.2.0 kept by the data's fingerprint, which are only read.

import { project, state } from "../state/state.js";

/** @typedef {import("../state/state.js").Named} Named */

/** @param {string} key @returns {any[] | null} */
function stored(key) {
  try {
    const list = JSON.parse(localStorage.getItem(key) ?? "null");
    return Array.isArray(list) ? list.filter(Boolean) : null;
  } catch {
    return null;
  }
}

/** The same text for the same scenario, in whatever order its keys come. @param {unknown} value */
const textOf = (value) => JSON.stringify(value, (_, part) => (part?.constructor === Object ? Object.fromEntries(Object.keys(part).sort().map((key) => [key, part[key]])) : part));

/** @param {Named[]} list @param {Named} scenario */
const has = (list, scenario) => list.some((each) => each.name === scenario.name && textOf(each) === textOf(scenario));

/** With each scenario once, numbered if its name is another's. @param {Named[]} list @param {Named[]} added */
export function withAdded(list, added) {
  const all = [...list];
  for (const scenario of added) {
    let copy = scenario;
    for (let number = 2; !has(all, copy) && all.some(({ name }) => name === copy.name); number++) {
      copy = { ...scenario, name: `${scenario.name} (${number})` };
    }
    if (!has(all, copy)) all.push(copy);
  }
  return all;
}

/** @param {Named[]} scenarios */
export function setScenarios(scenarios) {
  project.scenarios = scenarios;
  document.dispatchEvent(new Event("scenarios"));
}

/** Makes this tab's changes to the shelf, and takes up those of other tabs. Says whether they are stored. */
export function shelve() {
  const key = `river-explorer-scenarios-1-${project.shelf}`;
  const [base, mine] = [project.base?.scenarios ?? [], project.scenarios];
  const staying = (stored(key) ?? base).filter((each) => has(mine, each) || !has(base, each));
  const scenarios = withAdded(staying, mine.filter((each) => !has(base, each)));
  try {
    if (textOf(scenarios) !== textOf(staying) || textOf(mine) !== textOf(base)) localStorage.setItem(key, JSON.stringify(scenarios));
  } catch {
    return false;
  }
  project.base = { scenario: null, scenarios, view: {} };
  if (textOf(scenarios) !== textOf(mine)) setScenarios(scenarios);
  return true;
}

/** The projects and shelves that an old list has been carried to. @param {string | null} fingerprint */
const carriedKey = (fingerprint) => `river-explorer-carried-${fingerprint}`;

/** What an earlier release kept for the data on screen, and this project has not been given. @returns {Named[]} */
export function oldScenarios() {
  const { fingerprint } = state;
  if (project.carried.includes(fingerprint) || stored(carriedKey(fingerprint))?.includes(project.shelf || project.id)) return [];
  return [1, 2].flatMap((version) => stored(`river-explorer-kept-${version}-${fingerprint}`) ?? []).filter((each) => !has(project.scenarios, each));
}

export function addOldScenarios() {
  const scenarios = withAdded(project.scenarios, oldScenarios());
  project.carried = [...project.carried, state.fingerprint];
  setScenarios(scenarios);
}

/** Whether no project has been given the old list of the data on screen. */
export const isOldListUnclaimed = () => !stored(carriedKey(state.fingerprint));

/** Once they are saved. @param {(string | null)[]} fingerprints */
export function noteCarried(fingerprints) {
  try {
    for (const key of fingerprints.map(carriedKey)) {
      localStorage.setItem(key, JSON.stringify([...new Set([...(stored(key) ?? []), project.shelf || project.id])]));
    }
  } catch {
    // They are then carried over again, which loses nothing.
  }
}

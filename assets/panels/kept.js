// Named scenarios, kept in this browser for each data set.

import { commands } from "../state/commands.js";
import { byId, create, setText } from "../state/page.js";
import { carriedTo } from "../state/rereading.js";
import { changeScenario, onChange, state } from "../state/state.js";
import { trimmed, versionOf } from "../state/versions.js";

/** @typedef {{name: string, fingerprint: string | null}} Kept */

// A list for each version, of scenarios as the scenario file holds them.
const VERSIONS = [1, 2];
/** @param {number} version @param {string | null} [fingerprint] */
const key = (version, fingerprint = state.fingerprint) => `river-explorer-kept-${version}-${fingerprint}`;

/** @param {string | null} [fingerprint] @returns {Kept[]} */
export function kept(fingerprint) {
  try {
    return VERSIONS.flatMap((version) => JSON.parse(localStorage.getItem(key(version, fingerprint)) ?? "[]") ?? []);
  } catch {
    return [];
  }
}

/** @param {Kept[]} scenarios @param {string | null} [fingerprint] */
export function store(scenarios, fingerprint) {
  const removed = kept(fingerprint).map(({ name }) => name).filter((name) => scenarios.every((each) => each.name !== name));
  try {
    for (const version of VERSIONS) {
      localStorage.setItem(key(version, fingerprint), JSON.stringify(scenarios.filter((each) => versionOf(each) === version).map(trimmed)));
    }
  } catch {
    setText("problem", "This browser cannot keep scenarios. Save this one to a file instead.");
  }
  list();
  document.dispatchEvent(new CustomEvent("kept", { detail: removed }));
}

/** @param {string} name */
const others = (name) => kept().filter((scenario) => scenario.name !== name);

/** One that was kept before a correction may name barriers that have gone since. @param {Kept} scenario */
async function fitted(scenario) {
  if (scenario.fingerprint === state.fingerprint) return scenario;
  return (await carriedTo(state.study ?? "", { scenario })).scenario ?? scenario;
}

// A study that is read again has a new fingerprint, and takes its scenarios along.
document.addEventListener("reread", (event) => {
  const fingerprint = /** @type {CustomEvent<string>} */ (event).detail;
  const names = new Set(kept().map(({ name }) => name));
  if (names.size) store([...kept(fingerprint).filter(({ name }) => !names.has(name)), ...kept()], fingerprint);
});

function list() {
  const rows = kept().map((scenario) => {
    const actions = {
      Open: async () => commands.showScenario({ scenario: await fitted(scenario) }),
      Compare: async () => commands.compareWith({ scenario: await fitted(scenario) }),
      Delete: () => store(others(scenario.name)),
    };
    const buttons = Object.entries(actions).map(([text, onclick]) =>
      create("button", { className: "link", textContent: text, ariaLabel: `${text} ${scenario.name}`, onclick }),
    );
    const row = create("div", { className: "row kept" });
    row.append(create("strong", { textContent: scenario.name }), ...buttons);
    return row;
  });
  byId("kept").replaceChildren(...rows);
}

byId("keep-form").addEventListener("submit", ({ target }) => {
  let name = /** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (target).elements.namedItem("name")).value.trim();
  for (let number = 1; !name; number++) {
    if (others(`Scenario ${number}`).length === kept().length) name = `Scenario ${number}`;
  }
  changeScenario({ name });
  store([...others(name), { ...state.scenario, fingerprint: state.fingerprint }]);
});

onChange((changes) => "study" in changes && list());
addEventListener("storage", list);

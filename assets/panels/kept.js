// The list of the project's named scenarios.

import { addOldScenarios, oldScenarios, setScenarios } from "../projects/scenarios.js";
import { commands } from "../state/commands.js";
import { byId, create, setText } from "../state/page.js";
import { carry } from "../state/rereading.js";
import { changeScenario, project, state } from "../state/state.js";

/** @typedef {import("../state/state.js").Named} Named */

const IN_PROJECT = "Scenarios are saved in this workspace. Earlier ones are under Open your data.";
const ON_SHELF = "This server keeps no workspace for this study, so scenarios stay in this browser only.";

/** Those of the view that is on screen. */
const listed = () => project.scenarios.filter(({ objective }) => !project.otherObjectives.includes(objective));

/** @param {string} textContent @param {string} ariaLabel @param {() => unknown} onclick */
const link = (textContent, ariaLabel, onclick) => create("button", { className: "link", textContent, ariaLabel, onclick });

/** One that was kept before a correction may name barriers that have gone since. @param {string} command @param {Named} scenario */
async function use(command, scenario) {
  const fitted = await carry(state.study ?? "", { scenario });
  setText("notice", fitted.error ? `“${scenario.name}” cannot be opened. ${fitted.error}` : fitted.notice || fitted.doubts);
  if (fitted.error) return;
  const isWhole = scenario.fingerprint === state.fingerprint && !fitted.notice;
  commands[command]({ scenario: isWhole ? { ...fitted.scenario, refined: scenario.refined ?? [] } : fitted.scenario });
}

function list() {
  const rows = listed().map((scenario) => {
    const actions = {
      Open: () => use("showScenario", scenario),
      Compare: () => use("compareWith", scenario),
      Delete: () => setScenarios(project.scenarios.filter((each) => each !== scenario)),
    };
    const row = create("div", { className: "row kept" });
    row.append(create("strong", { textContent: scenario.name }), ...Object.entries(actions).map(([text, act]) => link(text, `${text} ${scenario.name}`, act)));
    return row;
  });
  const old = oldScenarios().length;
  const offer = create("small", { textContent: `This browser holds ${old} older ${old > 1 ? "scenarios" : "scenario"} for the same data. ` });
  offer.append(link("Add here", "Add the older scenarios here", addOldScenarios));
  byId("kept").replaceChildren(...rows, create("small", { textContent: project.shelf ? ON_SHELF : IN_PROJECT }), ...(old ? [offer] : []));
}

byId("keep-form").addEventListener("submit", async ({ target }) => {
  /** @param {string} wanted */
  const called = (wanted) => listed().find((each) => each.name === wanted);
  let name = /** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (target).elements.namedItem("name")).value.trim();
  for (let number = 1; !name; number++) {
    if (!called(`Scenario ${number}`)) name = `Scenario ${number}`;
  }
  changeScenario({ name });
  const [{ home }, scenario] = [project, { ...state.scenario, fingerprint: state.fingerprint }];
  // The server adds a record of the units and columns that the answer rests on.
  const { saved, notice } = await carry(state.study ?? "", { scenario });
  if (home !== project.home) return;
  const replaced = called(name);
  setScenarios([...project.scenarios.filter((each) => each !== replaced), saved && !notice ? { ...saved, refined: scenario.refined ?? [] } : scenario]);
});

document.addEventListener("scenarios", list);

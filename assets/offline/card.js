// The card of the point or stream that is selected.

import { button } from "./commands.js";
import { columnsShown, now, planShown, plansOf, scopes, sites, study } from "./held.js";
import { byId, create } from "../state/page.js";
import { onChange, state } from "../state/state.js";

const card = byId("details");
/** @type {Element | null} */
let cameFrom = null;

/** @param {import("./held.js").Project} project */
function factsOf({ cells }) {
  const facts = create("dl", { className: "facts" });
  for (const { heading, words } of columnsShown().filter(({ order }) => !["id", "name"].includes(now.scope.columns[order]))) {
    facts.append(create("dt", { textContent: heading }), create("dd", { textContent: String(cells[words] ?? "") }));
  }
  const cell = (/** @type {string} */ name) => cells[now.scope.columns.indexOf(name)];
  for (const [side, heading] of [["from", "From"], ["to", "To"]]) {
    if (!study.traits.includes("floods") || typeof cell(`${side}_lon`) !== "number") continue;
    const place = `${cell(`${side}_street`)} (${cell(`${side}_lat`)}, ${cell(`${side}_lon`)})`;
    facts.append(create("dt", { textContent: heading }), create("dd", { textContent: place }));
  }
  return facts;
}

/** What the plans do at a site. @param {number} row */
function verdictOn(row) {
  /** @param {import("./held.js").Plan} plan */
  const projectIn = ({ projects }) => projects.find(({ site }) => site === row);
  /** @param {string} textContent */
  const verdict = (textContent, more = "") => create("p", { className: `verdict ${more}`, textContent });
  const project = projectIn(planShown());
  if (project) return [verdict("In the plan", "chosen"), factsOf(project)];
  if (row >= study.siteCount || sites.kinds[row] === "mouth") return [];
  if (sites.kinds[row] === "reserve") return [verdict("Protected already.")];
  if (study.cantDo.includes(sites.ids[row])) return [verdict("Can't do: the sender kept it out of every plan.")];
  const next = plansOf(now.scope).findIndex((plan, at) => at > now.at && projectIn(plan));
  if (next < 0) return [verdict("Not in this plan, nor in any larger one here.")];
  return [verdict("Not in the plan."), button(`Go to the next plan that has it: ${now.scope.steps[next].budgetText}`, { do: "step", at: String(next) }, "wide")];
}

/** @param {{barrier: string, stream?: string}} selected */
function contentOf({ barrier, stream }) {
  const row = sites.ids.indexOf(barrier);
  const [name, kind] = [sites.names[row] || barrier, sites.kinds[row]];
  const stretch = kind === "mouth" ? "Open to the mouth" : `The stretch above ${name}`;
  const subtitle = stream === undefined ? [sites.names[row] && barrier, kind !== "reached" && kind].filter(Boolean).join(" · ") : stretch;
  const number = scopes.findIndex(({ foot }) => foot === barrier);
  return [
    Object.assign(button("×", { do: "deselect" }, "close"), { ariaLabel: "Close" }),
    create("h2", { textContent: stream === undefined ? name : stream || "Stream" }),
    create("p", { className: "quiet", textContent: subtitle }),
    ...(stream === undefined ? verdictOn(row) : []),
    ...(number >= 0 && scopes[number] !== now.scope ? [button("Plan this tributary", { do: "tributary", number: String(number) }, "wide")] : []),
  ];
}

onChange((/** @type {object} */ changes) => {
  const selected = /** @type {any} */ (state.selected);
  const hadFocus = card.contains(document.activeElement);
  card.replaceChildren(...(selected ? contentOf(selected) : []));
  const isByKeyboard = "visited" in changes && document.activeElement?.matches(":focus-visible");
  if (isByKeyboard && !hadFocus) cameFrom = document.activeElement;
  if (selected && (hadFocus || isByKeyboard)) card.focus();
  else if (hadFocus) /** @type {HTMLElement} */ (cameFrom?.isConnected ? cameFrom : byId("slider")).focus({ preventScroll: true });
});

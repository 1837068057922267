// Each flood by itself, as paired bars beside the figures. Picking one shows it on the map.

import { floods } from "../map/map.js";
import { onAnswer } from "../state/asking.js";
import { byId, create } from "../state/page.js";

/** @typedef {import("./extents.js").FloodTable} FloodTable */

const box = byId("each-flood");
let layout = "";

/** All that a slider's step leaves as it is. @param {FloodTable} table */
function layOut({ headings, rows, note, left_off }) {
  const grid = create("table");
  const keys = create("caption");
  keys.append(create("i", { className: "today" }), "Today", create("i", { className: "plan" }), "With the plan");
  const head = create("tr", { title: note });
  head.append(create("td"), ...headings.map((textContent) => create("th", { scope: "col", textContent })));
  grid.append(keys, head);
  for (const { flood, name, note } of rows) {
    const group = grid.appendChild(create("tbody", { onclick: () => floods.pick(flood) }));
    group.dataset.flood = String(flood);
    const row = group.appendChild(create("tr"));
    const label = create("button", { type: "button", textContent: name.replace(/-year flood$/, " yr"), title: `${name}: show who is cut off on the map` });
    row.appendChild(create("th", { scope: "row" })).append(label);
    for (const cell of headings.map(() => create("td"))) row.appendChild(cell).append(create("i", { className: "today" }), create("i", { className: "plan" }), create("span"));
    if (note) group.appendChild(create("tr")).append(create("td", { colSpan: headings.length + 1, className: "facilities", textContent: note, title: note }));
  }
  box.replaceChildren(grid, create("small", { textContent: left_off }));
}

/** @param {number} picked */
function markPicked(picked) {
  for (const group of box.querySelectorAll("tbody")) group.querySelector("button")?.setAttribute("aria-pressed", String(group.dataset.flood === String(picked)));
}

floods.onPick(markPicked);

onAnswer((answer) => {
  /** @type {FloodTable | null} */
  const table = answer.floods ?? null;
  // Laying out anew would take the keyboard's focus away.
  const needed = table ? JSON.stringify([table.headings, table.left_off, table.rows.map(({ flood, name, note }) => [flood, name, note])]) : "";
  if (needed !== layout && table) layOut(table);
  else if (needed !== layout) box.replaceChildren();
  layout = needed;
  const cells = box.querySelectorAll("td:has(i)");
  table?.rows.flatMap(({ bars }) => bars).forEach(([today, plan, words], at) => {
    const [was, now, figures] = /** @type {HTMLElement[]} */ ([...cells[at].children]);
    [was.style.width, now.style.width] = [`${100 * today}%`, `${100 * plan}%`];
    if (figures.textContent !== words) figures.textContent = words;
  });
  floods.showCutOff(table);
});

// The plan as a table that sorts, and follows the map.

import { button, commands } from "./commands.js";
import { columnsShown, planShown, sites } from "./held.js";
import { byId, create } from "../state/page.js";
import { onChange, state } from "../state/state.js";

const ROWS_AT_FIRST = 100;
const ROWS_ADDED = 500;
const collator = new Intl.Collator(undefined, { numeric: true });

const columns = columnsShown();
const body = byId("rows");
let sorting = { by: columns.findIndex(({ heading }) => heading === "Lost if dropped"), sign: -1 };
let most = ROWS_AT_FIRST;

const selectedId = () => state.selected?.barrier;

/** Blanks come last either way. */
function sorted() {
  const { order } = columns[sorting.by];
  return planShown().projects.toSorted(({ cells: { [order]: one } }, { cells: { [order]: other } }) => {
    const blanks = Number((one ?? "") === "") - Number((other ?? "") === "");
    const areNumbers = typeof one === "number" && typeof other === "number";
    return blanks || sorting.sign * (areNumbers ? one - other : collator.compare(String(one), String(other)));
  });
}

/** @param {import("./held.js").Project} project */
function rowFor({ site, cells }) {
  const row = create("tr");
  Object.assign(row.dataset, { do: "visit", barrier: sites.ids[site] });
  for (const { words, isNumber } of columns) {
    const text = String(cells[words] ?? "");
    const cell = row.appendChild(create("td", { className: isNumber ? "number" : "" }));
    cell.append(row.children.length > 1 ? text : create("button", { type: "button", textContent: text, tabIndex: -1 }));
  }
  return row;
}

function fill() {
  const projects = sorted();
  const needed = projects.findIndex(({ site }) => sites.ids[site] === selectedId()) + 1;
  const shown = projects.slice(0, Math.max(most, needed));
  body.replaceChildren();
  for (const project of shown) body.append(rowFor(project));
  byId("no-rows").hidden = projects.length > 0;
  Object.assign(byId("more-rows"), { hidden: shown.length === projects.length, textContent: `Show more (${shown.length.toLocaleString("en")} of ${projects.length.toLocaleString("en")} are listed)` });
  [...byId("headings").children].forEach((heading, at) => (heading.ariaSort = at !== sorting.by ? null : sorting.sign > 0 ? "ascending" : "descending"));
  highlight();
}

/** Tab stops at one row only, so that it leaves the table however long that is. */
function highlight() {
  const rows = [...body.querySelectorAll("tr")];
  const current = rows.find((row) => row.dataset.barrier === selectedId());
  for (const row of rows) {
    row.ariaCurrent = row === current ? "true" : null;
    row.querySelector("button")?.setAttribute("tabindex", row === (current ?? rows[0]) ? "0" : "-1");
  }
  return current;
}

// The table scrolls, and not the page: on a phone that would take the map out of view.
function showSelected() {
  const isListed = highlight() || !planShown().projects.some(({ site }) => sites.ids[site] === selectedId());
  if (!isListed) fill();
  const [row, room] = [highlight(), byId("table-room")];
  if (row) room.scrollTop = Math.min(Math.max(room.scrollTop, row.offsetTop + row.offsetHeight - room.clientHeight), row.offsetTop - row.offsetHeight);
}

columns.forEach(({ heading, tip, isNumber }, by) => {
  const cell = byId("headings").appendChild(create("th", { scope: "col", title: tip, className: isNumber ? "number" : "" }));
  cell.append(button(heading, { do: "sort", by: String(by) }, ""));
});

commands.sort = (given) => {
  const by = Number(given.by);
  sorting = { by, sign: by === sorting.by ? -sorting.sign : columns[by].isNumber ? -1 : 1 };
  fill();
};

byId("more-rows").addEventListener("click", () => {
  const listed = body.children.length;
  most = listed + ROWS_ADDED;
  fill();
  body.children[listed].querySelector("button")?.focus();
});

body.addEventListener("keydown", (event) => {
  const row = /** @type {Element} */ (event.target).closest("tr");
  const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling, Home: body.firstElementChild, End: body.lastElementChild }[event.key];
  if (!next) return;
  event.preventDefault();
  row?.querySelector("button")?.setAttribute("tabindex", "-1");
  next.querySelector("button")?.setAttribute("tabindex", "0");
  next.querySelector("button")?.focus();
});

onChange((/** @type {object} */ changes) => {
  if ("step" in changes) {
    most = ROWS_AT_FIRST;
    fill();
  } else if ("selected" in changes) showSelected();
});

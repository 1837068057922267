// The table of every barrier. The server sorts and filters it, and sends only the rows in sight.

import { commands } from "../state/commands.js";
import { byId, hasTrait, post, setText } from "../state/page.js";
import { onChange, state, tell, view } from "../state/state.js";

/** @typedef {{name: string, title: string, meaning: string, kind: string, unit: string}} Column */

const PAUSE = 300;
/** @type {any} */
let grid = null;
let columnsShown = "";
let viewShown = "";
let waiting = 0;

const isOpen = () => document.body.classList.contains("metrics-open");
const selectedId = () => /** @type {any} */ (state.selected)?.barrier;

/** @param {Column} column @param {number} at */
function definition({ name, title, meaning, kind, unit }, at) {
  const isText = kind === "text" || kind === "flag";
  const filterOptions = isText ? ["contains", "notContains", "equals"] : ["greaterThanOrEqual", "lessThanOrEqual", "equals"];
  return {
    colId: `${at} ${name}`,
    headerName: unit ? `${title} (${unit})` : title,
    headerTooltip: meaning,
    wrapHeaderText: true,
    valueGetter: (/** @type {any} */ { data }) => data?.[at],
    cellDataType: false,
    type: isText ? undefined : "rightAligned",
    initialWidth: kind === "text" ? 150 : kind === "flag" ? 100 : 128,
    initialPinned: at === 0 ? "left" : null,
    sortingOrder: kind === "text" ? ["asc", "desc", null] : ["desc", "asc", null],
    filter: isText ? "agTextColumnFilter" : "agNumberColumnFilter",
    filterParams: { filterOptions, maxNumConditions: 1 },
    floatingFilter: true,
    suppressHeaderFilterButton: true,
    suppressMovable: true,
  };
}

/** @param {object} asked The view that these rows are for. */
function source(asked) {
  return {
    /** @param {any} request */
    async getRows({ startRow, endRow, sortModel, filterModel, successCallback, failCallback }) {
      const sort = sortModel.map((/** @type {any} */ each) => [parseInt(each.colId), each.sort === "asc"]);
      const filters = Object.entries(filterModel).map(([id, { type, filter }]) => ({ column: parseInt(id), test: type, value: String(filter) }));
      const reply = await post("metrics/rows", { ...asked, start: startRow, stop: endRow, sort, filters });
      if (JSON.stringify(asked) !== viewShown) return failCallback();
      if (reply.error) {
        setText("metrics-note", reply.error);
        return failCallback();
      }
      const count = reply.count === reply.of ? "" : `${reply.count.toLocaleString("en")} of `;
      setText("metrics-note", `${count}${reply.of.toLocaleString("en")} · number filters are minimums · ~ estimated`);
      byId("metrics").ariaBusy = "false";
      successCallback(reply.rows, reply.count);
    },
  };
}

async function refresh() {
  const asked = view();
  const key = JSON.stringify(asked);
  if (!grid || !isOpen() || key === viewShown) return;
  viewShown = key;
  setText("metrics-note", "Measuring…");
  const { columns, error } = await post("metrics/columns", asked);
  if (key !== viewShown) return;
  if (error) {
    viewShown = "";
    return setText("metrics-note", error);
  }
  if (JSON.stringify(columns) !== columnsShown) grid.setGridOption("columnDefs", columns.map(definition));
  columnsShown = JSON.stringify(columns);
  grid.setGridOption("datasource", source(asked));
}

/** @param {any} event */
function visit({ data }) {
  if (data) commands.visit({ barrier: data[0] });
}

async function makeGrid() {
  tell("metrics-wanted", true);
  const made = await window.dash_ag_grid.getApiAsync("metrics-table");
  made.setGridOption("rowClassRules", { selected: (/** @type {any} */ { data }) => data && data[0] === selectedId() });
  // The arrow keys move among the cells; Tab leaves the table, however long it is.
  made.setGridOption("tabToNextCell", () => false);
  made.addEventListener("cellClicked", visit);
  made.addEventListener("cellKeyDown", (/** @type {any} */ press) => press.event.key === "Enter" && visit(press));
  return made;
}

/** @type {Promise<any> | undefined} */
let making;

/** @param {boolean} open */
function show(open) {
  document.body.classList.toggle("metrics-open", open);
  dispatchEvent(new Event("resize"));
}

Object.assign(commands, {
  async openMetrics() {
    show(true);
    byId("metrics").focus();
    grid = await (making ??= makeGrid());
    await refresh();
  },
  closeMetrics() {
    show(false);
    byId("export").querySelector("summary")?.focus();
  },
});

onChange((/** @type {object} */ changes) => {
  if ("study" in changes && isOpen() && !hasTrait("metrics")) show(false);
  if ("selected" in changes) {
    for (const row of document.querySelectorAll("#metrics .ag-row")) {
      const data = grid.getDisplayedRowAtIndex(Number(row.getAttribute("row-index")))?.data;
      row.classList.toggle("selected", Boolean(data) && data[0] === selectedId());
    }
  }
  if (JSON.stringify(view()) === viewShown) return;
  byId("metrics").ariaBusy = "true";
  viewShown = "";
  clearTimeout(waiting);
  waiting = setTimeout(refresh, PAUSE);
});

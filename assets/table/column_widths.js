// Column widths from the text as this machine's font draws it. A number is never cut: words wrap,
// and a table that is still too narrow drops its least needed columns.

import { create } from "../state/page.js";

/** @typedef {{field: string, least: number, full: number, isWords: boolean}} Need */

const PADDING_PX = 19;
const LOCK_PADDING_PX = 10;
const SHORT_PX = 110;
const SORT_ARROW_PX = 18;
const MOST_MEASURED = 60;

/**
 * Hidden copies of the widest texts, on one line and broken at every word. Reading a width lays the
 * page out, so all are made before any is read.
 * @param {HTMLElement} frame @param {string[]} texts
 */
function rulersFor(frame, texts, className = "ruler") {
  const longest = [...new Set(texts)].sort((one, other) => other.length - one.length).slice(0, MOST_MEASURED);
  return ["max-content", "min-content"].map((width) => {
    const ruler = frame.appendChild(create("div", { className, textContent: longest.join("\n") }));
    ruler.style.width = width;
    return ruler;
  });
}

/** Those of its cells, and of its heading. @param {HTMLElement} frame @param {any} column @param {any[]} rows */
function rulersOf(frame, { field, headerName, pinned }, rows) {
  // Digits are all of one width, so numbers come in only a few shapes.
  const texts = pinned ? [] : rows.map((row) => String(row[`${field}_text`] ?? row[field] ?? "").replace(/\d/g, "0"));
  return [rulersFor(frame, texts), rulersFor(frame, [headerName], "ruler heading")];
}

/** @param {any} column @param {HTMLElement[][]} rulers @param {boolean} isSorted @returns {Need} */
function needOf({ field, wrapText, pinned }, rulers, isSorted) {
  const [cells, heading] = rulers.map(([line, word]) => ({ line: line.offsetWidth + PADDING_PX, word: word.offsetWidth + PADDING_PX }));
  const arrow = isSorted ? SORT_ARROW_PX : 0;
  if (pinned) heading.line = heading.word += LOCK_PADDING_PX - PADDING_PX;
  const least = wrapText && cells.line > SHORT_PX ? Math.min(Math.max(cells.word, 0.55 * cells.line), 175) : cells.line;
  return { field, least: Math.max(least, heading.word + arrow), full: Math.max(cells.line, heading.line + arrow), isWords: Boolean(wrapText) };
}

/** @param {Need[]} needs @param {(need: Need) => number} size */
const total = (needs, size) => needs.reduce((sum, need) => sum + size(need), 0);

/** The columns that fit, each with its width. @param {Need[]} needs @param {number} room */
function shared(needs, room) {
  const hasNames = needs.some(({ field }) => field === "name");
  for (const spared of ["effect", ...(hasNames ? ["id"] : []), "loss_if_dropped", "action"]) {
    if (total(needs, ({ least }) => least) > room) needs = needs.filter(({ field }) => field !== spared);
  }
  const spare = room - total(needs, ({ least }) => least);
  const wanted = total(needs, ({ least, full }) => full - least);
  const words = total(needs, ({ least, isWords }) => (isWords ? least : 0));
  return new Map(
    needs.map(({ field, least, full, isWords }) => {
      const extra = spare < 0 ? spare : Math.max(spare - wanted, 0);
      const toFull = (full - least) * Math.min(Math.max(spare / wanted || 0, 0), 1);
      return [field, Math.floor(least + toFull + (isWords ? (extra * least) / words : 0))];
    }),
  );
}

/** @param {any} grid An AG Grid's API. @param {HTMLElement} frame What it fills. */
export function fitColumnsOf(grid, frame) {
  let due = 0;

  function fit() {
    if (!frame.clientWidth) return;
    /** @type {any[]} */
    const [columns, rows] = [grid.getGridOption("columnDefs") ?? [], []];
    grid.forEachNode((/** @type {any} */ { data }) => rows.push(data));
    /** @type {any[]} */
    const offered = columns.filter((/** @type {any} */ { hide }) => !hide);
    const rulers = offered.map((column) => rulersOf(frame, column, rows));
    const scrollBar = frame.appendChild(create("div", { className: "ruler" }));
    scrollBar.style.overflowY = "scroll";
    const needs = offered.map((column, at) => needOf(column, rulers[at], Boolean(grid.getColumn(column.field)?.getSort())));
    const widths = shared(needs, frame.clientWidth - scrollBar.offsetWidth - 2);
    for (const ruler of [scrollBar, ...rulers.flat(2)]) ruler.remove();
    grid.applyColumnState({ state: needs.map(({ field }) => ({ colId: field, hide: !widths.has(field), width: widths.get(field) })) });
  }

  for (const event of ["newColumnsLoaded", "rowDataUpdated", "gridSizeChanged", "sortChanged"]) {
    grid.addEventListener(event, () => {
      cancelAnimationFrame(due);
      due = requestAnimationFrame(fit);
    });
  }
  fit();
}

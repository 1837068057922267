// Hovering and clicking on the map.

import { drawn, map } from "./map.js";
import { spot, viewOf } from "./markers.js";
import { byId, hasTrait } from "../state/page.js";
import { update } from "../state/state.js";

/** @typedef {import("./markers.js").Spot} Spot */
/** @typedef {{lngLat: {toArray: () => number[]}, point: {x: number, y: number}}} MapEvent */

const SITE_REACH_PX = 6;
const CHOSEN_REACH_PX = 10;
const STREAM_REACH_PX = 8;

/** @type {((place: number[]) => void) | null} */
let tool = null;
/** @type {number[] | undefined} */
let clickedLine;

/** While a tool takes the clicks, they open no card. @param {((place: number[]) => void) | null} taker */
export function takeClicks(taker) {
  tool = taker;
}

/** Where on a line the open card was asked for. @returns {number[] | undefined} */
export const lastClick = () => clickedLine;

/** @param {Spot} place @param {number} pixel */
function nearestSite({ east, north }, pixel) {
  /** @type {{away: number, row?: number}} */
  let best = { away: 1 };
  drawn.spots.forEach((site, row) => {
    const reach = pixel * (drawn.chosen[row] || row >= drawn.chosen.length ? CHOSEN_REACH_PX : SITE_REACH_PX);
    if (Math.abs(site.east - east) > reach) return;
    const away = Math.hypot(site.east - east, site.north - north) / reach;
    if (away < best.away) best = { away, row };
  });
  return best.row;
}

/** A ray from inside an area crosses its rings an odd number of times. @param {Spot} place */
function areaAround({ east, north }) {
  const inside = new Set();
  for (const { row, ring } of drawn.areas) {
    for (let at = 1; at < ring.length; at++) {
      const [from, to] = [ring[at - 1], ring[at]];
      if (from.north > north === to.north > north) continue;
      const crossesAt = from.east + ((north - from.north) / (to.north - from.north)) * (to.east - from.east);
      if (east < crossesAt && !inside.delete(row)) inside.add(row);
    }
  }
  return [...inside].at(-1);
}

/** The nearest stretch of stream: its index in drawn.lines, and how far along it the place lies. @param {Spot} place @param {number} pixel */
function nearestStream({ east, north }, pixel, { orCutOff = false } = {}) {
  const { lines, sites } = drawn;
  /** @type {{at: number, share: number} | undefined} */
  let best;
  let least = (pixel * STREAM_REACH_PX) ** 2;
  for (let at = 4 * sites.coarse; at < lines.length; at += 4) {
    if ((lines[at + 2] < 0 && !orCutOff) || lines[at + 3] < 0) continue;
    const x = east - sites.origin[0] - lines[at];
    const y = north - sites.origin[1] - lines[at + 1];
    const runX = lines[at + 4] - lines[at];
    const runY = lines[at + 5] - lines[at + 1];
    const share = Math.min(Math.max((x * runX + y * runY) / (runX * runX + runY * runY) || 0, 0), 1);
    const away = (x - share * runX) ** 2 + (y - share * runY) ** 2;
    if (away < least) [best, least] = [{ at, share }, away];
  }
  return best;
}

function pixelSize() {
  const { ratio, pixelsPerRadian } = viewOf(map);
  return ratio / pixelsPerRadian;
}

/** @param {number[]} place @returns {string | undefined} */
export function barrierUnder(place) {
  const row = nearestSite(spot(place), pixelSize());
  return row === undefined || drawn.sites.kinds[row] === "mouth" ? undefined : drawn.sites.ids[row];
}

/**
 * The nearest point of any line within reach, as lon and lat; with `orItsEnd`, that line's end if it is within reach too.
 * @param {number[]} place
 * @returns {number[] | undefined}
 */
export function placeOnLine(place, orItsEnd = false) {
  const { lines, sites } = drawn;
  const found = nearestStream(spot(place), pixelSize(), { orCutOff: true });
  if (!found) return undefined;
  /** @param {number} at */
  const vertex = (at) => [lines[at], lines[at + 1]];
  let point = vertex(found.at).map((from, axis) => from + found.share * (lines[found.at + 4 + axis] - from));
  if (orItsEnd) {
    let [first, last] = [found.at, found.at];
    while (first > 0 && lines[first - 1] >= 0) first -= 4;
    while (lines[last + 3] >= 0) last += 4;
    const away = (/** @type {number[]} */ [x, y]) => Math.hypot(x - point[0], y - point[1]);
    const [end] = [vertex(first), vertex(last)].sort((one, other) => away(one) - away(other));
    if (away(end) < pixelSize() * STREAM_REACH_PX) point = end;
  }
  const radians = [sites.origin[0] + point[0], Math.atan(Math.sinh(sites.origin[1] + point[1]))];
  return radians.map((angle) => +((angle * 180) / Math.PI).toFixed(7));
}

/** The nearest barrier, chosen ones first; failing that, a stream. @param {MapEvent} event */
function under({ lngLat }) {
  if (!drawn.sites) return null;
  const { ids, names, lineNames } = drawn.sites;
  const [place, pixel] = [spot(lngLat.toArray()), pixelSize()];
  const row = nearestSite(place, pixel) ?? areaAround(place);
  if (row !== undefined) return { selected: { barrier: ids[row] }, label: names[row] ? `${names[row]} (${ids[row]})` : ids[row] };
  const at = nearestStream(place, pixel)?.at;
  if (at === undefined) return null;
  const name = lineNames[drawn.lines[at + 3] >> 3];
  // Beyond a natural barrier, a line is no part of the stretch that a card would describe.
  if (drawn.lines[at + 3] % 1 === 14 / 16) return { selected: null, label: `${name || "Stream"}: beyond a natural barrier` };
  const isStream = hasTrait("streams");
  return { selected: isStream ? { barrier: ids[drawn.lines[at + 2]], stream: name } : null, label: name };
}

/** @param {ReturnType<typeof under>} found @param {MapEvent["point"]} [point] */
function hover(found, point) {
  const tooltip = byId("tooltip");
  tooltip.textContent = found?.label ?? "";
  if (found && point) tooltip.style.transform = `translate(${point.x + 12}px, ${point.y + 12}px)`;
  map.getCanvas().style.cursor = tool ? "crosshair" : found?.selected ? "pointer" : "";
}

map.on("mousemove", (/** @type {MapEvent} */ event) => hover(map.isMoving() ? null : under(event), event.point));
map.on("mouseout", () => hover(null));
map.on("click", (/** @type {MapEvent} */ event) => {
  if (tool) return tool(event.lngLat.toArray());
  clickedLine = drawn.sites && placeOnLine(event.lngLat.toArray());
  update({ selected: under(event)?.selected ?? null });
});

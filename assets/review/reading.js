// The map of the files as they were read, with its key: see dashboard/review/as_read.py.

import { drawn, map } from "../map/map.js";
import { spot, viewOf } from "../map/markers.js";
import { byId, create } from "../state/page.js";

/** @typedef {import("../map/markers.js").Spot} Spot */
/** @typedef {{arrows: number[][], arrowKey: string, kinds: Record<string, number[]>, missed: number[][], asked: number[][], hasCutOff: boolean}} Reading */

/** In drawing order. Shape tells the kinds apart as well as colour. */
const LOOKS = {
  asked: { label: "In question", shape: "ring", size: 9, stroke: "#c98a00", width: 2 },
  other: { label: "Culvert or other", shape: "ring", size: 4, fill: "#f0a24a", stroke: "#6b2f00" },
  natural: { label: "Natural barrier", shape: "triangle", size: 6, fill: "#2fb39a", stroke: "#003f36" },
  dam: { label: "Dam or weir", shape: "square", size: 4.5, fill: "#3c4650", stroke: "#ffffff" },
  missed: { label: "Left out", shape: "cross", size: 4, stroke: "#c21f1f", width: 2 },
};
const ARROW_SPACING_PX = 44;

const canvas = create("canvas", { className: "markers" });
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
map.getContainer().querySelector(".markers").before(canvas);
const key = create("div", { id: "reading-key", className: "keys" });
byId("point-keys").parentElement?.before(key);

/** Each is a point on a line, one behind it and one ahead. @type {Spot[][]} */
let arrows = [];

function drawArrows() {
  const { width, height, ratio, pixelsPerRadian, centre } = viewOf(map);
  Object.assign(canvas, arrows.length ? { width, height } : { width: 0, height: 0 });
  const [cell, size, taken] = [ARROW_SPACING_PX * ratio, 5 * ratio, new Set()];
  for (const [at, behind, ahead] of arrows) {
    const x = width / 2 + (at.east - centre.east) * pixelsPerRadian;
    const y = height / 2 - (at.north - centre.north) * pixelsPerRadian;
    // The cells are fixed to the ground, so that the same arrows stay as the map is dragged.
    const square = [at.east, at.north].map((radians) => Math.floor((radians * pixelsPerRadian) / cell)).join();
    if (x < 0 || y < 0 || x > width || y > height || taken.has(square)) continue;
    taken.add(square);
    const angle = Math.atan2(behind.north - ahead.north, ahead.east - behind.east);
    const corners = [0, 2.45, -2.45, 0].map((turn) => [x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn)]);
    corners.forEach(([across, down], corner) => pen[corner ? "lineTo" : "moveTo"](across, down));
  }
  Object.assign(pen, { fillStyle: "#0d3b66", strokeStyle: "white", lineWidth: 1.5 * ratio });
  pen.stroke();
  pen.fill();
}
map.on("move", () => arrows.length && drawArrows());
map.on("resize", drawArrows);

/** @param {string} name @param {string} label */
function keyFor(name, label) {
  const entry = create("span", { className: "key" });
  entry.append(create("i", { className: `symbol read-${name}` }), label);
  return entry;
}

/** Null gives the map back to the plan. @param {Reading | null} reading */
export function showReading(reading) {
  arrows = reading?.arrows.map((ends) => [0, 2, 4].map((at) => spot(ends.slice(at, at + 2)))) ?? [];
  drawArrows();
  map.triggerRepaint();
  if (!reading) return void map.fire("reading", { groups: null });
  /** @type {Record<string, Spot[]>} */
  const spots = { missed: reading.missed.map((place) => spot(place)), asked: reading.asked.map((place) => spot(place)) };
  for (const [kind, rows] of Object.entries(reading.kinds)) spots[kind] = rows.map((row) => drawn.spots[row]);
  const groups = Object.entries(LOOKS).flatMap(([name, look]) => (spots[name]?.length ? [{ name, ...look, spots: spots[name] }] : []));
  map.fire("reading", { groups });
  key.replaceChildren(
    ...(arrows.length ? [keyFor("arrow", reading.arrowKey)] : []),
    ...groups.toReversed().map(({ name, label, spots: own }) => keyFor(name, `${label} (${own.length.toLocaleString("en")})`)),
    ...(reading.hasCutOff ? [keyFor("cut-off", "Reaches no mouth")] : []),
  );
}

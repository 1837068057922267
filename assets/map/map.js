// The map. Geometry arrives once per study; after that only colours and markers change.

import { floodsOver } from "../floods/extents.js";
import { framingOf } from "../places/framing.js";
import { placesOn } from "../places/places.js";
import { listKeys } from "./legend.js";
import { POINT_LOOKS } from "./symbols.js";
import { markersOver, spot } from "./markers.js";
import { byId, bytes, hasTrait, setText } from "../state/page.js";
import { mapInside } from "./plotly_handles.js";
import { roundLength, useUnits } from "../state/units.js";
import { shadedLayer } from "./shaded_layer.js";

/** @typedef {import("./markers.js").Spot} Spot */
/** @typedef {{ids: string[], kinds: string[], points: number[][], areas: [number, number[][]][], hasOutOfReach: boolean, places?: any}} Sites */

export const map = await mapInside("map");
map.dragRotate.disable();
map.touchZoomRotate.disableRotation();
map.touchPitch.disable();
map.keyboard.disableRotation();
map.setRenderWorldCopies(false);

/** What is on the map now: see engine/export/drawing.py for `sites` and `lines`. @type {{sites: any, lines: Float32Array, spots: Spot[], areas: {row: number, ring: Spot[]}[], shades: ArrayLike<number>, chosen: ArrayLike<number>}} */
export const drawn = { sites: null, lines: new Float32Array(), spots: [], areas: [], shades: [], chosen: [] };

const markers = markersOver(map);
export const places = placesOn(map, drawn);
export const { showBasemap } = places;
export const fit = framingOf(map);
export const floods = floodsOver(map, drawn);
let rowById = new Map();
/** @type {any} */
let layer = null;
/** The plan that was last painted, which the review hides. @type {{chosen?: string, other?: string}} */
let painted = {};

/** @param {string} id */
export const pointOf = (id) => drawn.sites.points[rowById.get(id)];

/** @param {any} study */
export async function drawStudy(study, { keepCamera = false } = {}) {
  /** @param {string} name */
  const part = (name) => fetch(`/_river/drawing/${study.study}/${name}`);
  /** @type {[Sites, ArrayBuffer]} */
  const [sites, buffer] = await Promise.all([
    part("sites").then((reply) => reply.json()),
    part("vertices").then((reply) => reply.arrayBuffer()),
  ]);
  const spots = sites.points.map((point, row) => spot(point, sites.kinds[row] === "dam" ? 1.3 : 1));
  const areas = sites.areas.map(([row, ring]) => ({ row, ring: ring.map((point) => spot(point)) }));
  Object.assign(drawn, { sites, spots, areas, lines: new Float32Array(buffer), shades: [], chosen: [] });
  painted = {};
  rowById = new Map(sites.ids.map((id, row) => [id, row]));
  document.body.dataset.traits = study.traits.join(" ");
  useUnits(study);
  if (layer) map.removeLayer(layer.id);
  const camera = { center: map.getCenter(), zoom: map.getZoom() };
  fit(study.box, { animate: false });
  const badges = sites.kinds.flatMap((kind, row) => (POINT_LOOKS[kind].letter ? [{ ...spots[row], ...POINT_LOOKS[kind] }] : []));
  markers.reset(map.getZoom(), badges, { isHollow: ["patch", "reached"].includes(sites.kinds[0]) && !hasTrait("streams") });
  places.labels.reset(sites.places ?? {});
  if (keepCamera) map.jumpTo(camera);
  listKeys(study, new Set(sites.kinds), sites.hasOutOfReach);
  layer = shadedLayer(map, study, sites, drawn.lines);
  map.addLayer(layer);
  Object.assign(document.body.dataset, { drawing: study.style, kind: study.kind });
  setText("map-note", study.note);
  places.reset(study);
  await floods.open(study);
}

/** @param {{shades?: string, chosen?: string, other?: string}} answer */
export function paint(answer) {
  if (answer.shades) {
    drawn.shades = bytes(answer.shades);
    layer.shade(drawn.shades);
  }
  painted = { chosen: answer.chosen, other: answer.other };
  drawn.chosen = bytes(answer.chosen ?? "");
  if (document.body.dataset.drawer === "review") drawn.chosen = new Uint8Array(drawn.chosen.length);
  places.labels.planChanged();
  floods.paint(drawn.chosen);
  markers.set("areas", drawn.areas.filter(({ row }) => drawn.chosen[row]));
  for (const [name, flags] of Object.entries({ chosen: drawn.chosen, other: bytes(answer.other ?? "") })) {
    markers.set(name, drawn.spots.filter((_, row) => flags[row]));
  }
}

map.on("reading", () => painted.chosen && paint(painted));

/** @param {string} name @param {string[]} ids */
export function markBarriers(name, ids) {
  markers.set(name, ids.map((id) => drawn.spots[rowById.get(id)]).filter(Boolean));
}

/** @param {string} name @param {number[][]} points */
export function markPoints(name, points) {
  markers.set(name, points.map((point) => spot(point)));
}

/** @param {number[][][]} lines */
export function markRoute(lines) {
  markers.set("route", lines.map((line) => line.map((point) => spot(point))));
}

/** @param {number[] | undefined} point */
export function reveal(point, { closely = false } = {}) {
  if (!point) return;
  const { x, y } = map.project(point);
  const { clientWidth, clientHeight } = map.getContainer();
  const cardWidth = innerWidth > 760 ? 360 : 0;
  /** @param {number} at @param {number} most */
  const beyond = (at, most) => at - Math.min(Math.max(at, 50), most - 50);
  if (closely) map.easeTo({ center: point, zoom: Math.max(map.getZoom(), 14), duration: 600 });
  else map.panBy([beyond(x, Math.max(clientWidth - cardWidth, 100)), beyond(y, clientHeight)], { duration: 500 });
}

function drawScaleBar() {
  const middle = map.getContainer().clientHeight / 2;
  const metresPerPixel = map.unproject([0, middle]).distanceTo(map.unproject([100, middle])) / 100;
  const { metres, label } = roundLength(110 * metresPerPixel);
  byId("scale-bar").style.width = `${metres / metresPerPixel}px`;
  setText("scale-bar", label);
}
map.on("move", drawScaleBar);

// The map. Geometry arrives once per study; after that only changed colours are set.

import { BASEMAP, riverLayers, siteOpacity } from "./map_layers.js";
import { markersOver, spot } from "./markers.js";
import { byId, bytes, setText } from "./page.js";
import { mapInside } from "./plotly_handles.js";

const NOTES = {
  points: "Straight lines join each barrier to the next one downstream",
  schematic: "Schematic: the data has no coordinates",
};

export const map = await mapInside("map");
map.dragRotate.disable();
map.touchZoomRotate.disableRotation();

let study = null;
let sites = [];
let rowById = new Map();
let layers = [];
let painted = {};
let spots = [];
const markers = markersOver(map);

export const siteAt = (row) => sites[row];
export const siteCalled = (id) => sites[rowById.get(id)];
export const isChosen = (row) => painted.chosen?.[row] === 1;

export async function drawStudy(opened) {
  const address = (part) => `${location.origin}/_river/drawing/${opened.study}/${part}`;
  const points = await (await fetch(address("sites"))).json();
  for (const layer of layers) map.removeLayer(layer.id);
  for (const source of new Set(layers.map((layer) => layer.source))) map.removeSource(source);
  study = opened;
  sites = points.features;
  rowById = new Map(sites.map((site) => [site.properties.id, site.id]));
  painted = {};
  spots = sites.map((site) => spot(site.geometry.coordinates, site.properties.kind === "dam" ? 1.3 : 1));
  map.addSource("streams", { type: "geojson", data: address("streams"), tolerance: 0.8, buffer: 16 });
  map.addSource("sites", { type: "geojson", data: address("sites"), buffer: 0 });
  map.addSource("cut_off", { type: "geojson", data: address("cut_off") });
  fit(opened.box, { animate: false });
  markers.reset(map.getZoom());
  layers = riverLayers(opened, Math.max(map.getZoom(), 2), sites.length);
  for (const layer of layers) map.addLayer(layer);
  document.body.dataset.drawing = opened.style;
  setText("map-note", NOTES[opened.style] ?? "");
  if (opened.style === "schematic") showBasemap(false);
}

export function paint(answer) {
  if (String(answer.rows) !== String(painted.rows)) {
    for (const property of ["circle-opacity", "circle-stroke-opacity"]) {
      map.setPaintProperty("sites", property, siteOpacity(answer.rows));
    }
    painted.rows = answer.rows;
  }
  const shades = answer.shades ? bytes(answer.shades) : painted.shades;
  const chosen = answer.chosen ? bytes(answer.chosen) : new Uint8Array(sites.length);
  const source = study.style === "points" ? ["streams", "sites"] : ["streams"];
  for (let id = 0; id < sites.length; id++) {
    if (shades && shades[id] !== (painted.shades?.[id] ?? 0)) {
      for (const name of source) map.setFeatureState({ source: name, id }, { shade: shades[id] });
    }
  }
  markers.set("chosen", spots.filter((_, row) => chosen[row]));
  const other = bytes(answer.other ?? "");
  markers.set("other", spots.filter((_, row) => other[row]));
  Object.assign(painted, { shades, chosen });
}

export function markBarriers(name, ids) {
  markers.set(name, ids.map((id) => spots[rowById.get(id)]).filter(Boolean));
}

export function markPoints(name, points) {
  markers.set(name, points.map((point) => spot(point)));
}

export function fit(box, { animate = true } = {}) {
  if (!box) return;
  map.fitBounds(box, { padding: 28, maxZoom: 14.5, animate, duration: 600 });
}

export function reveal(point, { closely = false } = {}) {
  const { x, y } = map.project(point);
  const { clientWidth, clientHeight } = map.getContainer();
  const isInSight = x > 30 && y > 30 && y < clientHeight - 30 && x < clientWidth - 360;
  if (closely) map.easeTo({ center: point, zoom: Math.max(map.getZoom(), 14), duration: 600 });
  else if (!isInSight) map.easeTo({ center: point, offset: [-Math.min(150, clientWidth / 4), 0], duration: 500 });
}

export function showBasemap(on = !map.getLayer("basemap")) {
  if (map.getLayer("basemap")) map.removeLayer("basemap").removeSource("basemap");
  if (on) {
    const paint = { "raster-saturation": -0.8, "raster-opacity": 0.55 };
    map.addLayer({ id: "basemap", type: "raster", source: BASEMAP, paint }, "streams");
  }
  byId("basemap").setAttribute("aria-pressed", on);
  document.body.classList.toggle("with-basemap", on);
}

function drawScaleBar() {
  const middle = map.getContainer().clientHeight / 2;
  const metresPerPixel = map.unproject([0, middle]).distanceTo(map.unproject([100, middle])) / 100;
  const unit = 10 ** Math.floor(Math.log10(110 * metresPerPixel));
  const metres = unit * ([5, 2].find((digit) => digit * unit <= 110 * metresPerPixel) ?? 1);
  byId("scale-bar").style.width = `${metres / metresPerPixel}px`;
  setText("scale-bar", metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`);
}
map.on("move", drawScaleBar);

// Flood maps: one flood's extent under the roads, and the stretches that the plan raises.

import { spot, viewOf } from "../map/markers.js";
import { byId, bytes, create } from "../state/page.js";

/** @typedef {{years: number, box: number[], width: number, height: number, pixels: string}} Flood */
/** @typedef {{east: number, north: number}} Spot */

/** Dry, wet and closing, as in floods.css. */
const COLOURS = [[0, 0, 0, 0], [190, 224, 240, 190], [116, 180, 221, 190]];
const RAISED = "#f08a1c";
const LAYER = "flood";

/** @param {Flood} flood */
async function pictureOf({ width, height, pixels }) {
  const inflated = new Blob([bytes(pixels)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const classes = new Uint8Array(await new Response(inflated).arrayBuffer());
  const image = new ImageData(width, height);
  classes.forEach((kind, at) => kind && image.data.set(COLOURS[kind], 4 * at));
  const canvas = create("canvas", { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** @param {string} look @param {string} text */
function key(look, text) {
  const entry = create("span", { className: "key" });
  entry.append(create("i", { className: `symbol ${look}` }), text);
  return entry;
}

/** @param {any} map */
export function floodsOver(map) {
  const choice = document.createElement("select");
  choice.id = "flood-choice";
  choice.ariaLabel = "Flood shown on the map";
  const legend = create("div", { id: "flood-legend", className: "keys" });
  const canvas = create("canvas", { id: "raised" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  legend.append(choice, key("flood-wet", "Shallow"), key("flood-deep", "Closes roads"), key("flood-raised", "Raised"));

  /** @type {Flood[]} */
  let floods = [];
  /** @type {{site: number, spots: Spot[]}[]} */
  let lines = [];
  /** @type {ArrayLike<number>} */
  let chosen = [];
  let latest = 0;

  async function showFlood() {
    const [flood, asked] = [floods[choice.selectedIndex], ++latest];
    const picture = flood && (await pictureOf(flood));
    if (asked !== latest) return;
    if (map.getLayer(LAYER)) map.removeLayer(LAYER).removeSource(LAYER);
    if (!flood) return;
    const [west, south, east, north] = flood.box;
    const coordinates = [[west, north], [east, north], [east, south], [west, south]];
    map.addSource(LAYER, { type: "canvas", canvas: picture, animate: false, coordinates });
    map.addLayer({ id: LAYER, type: "raster", source: LAYER, paint: { "raster-fade-duration": 0 } }, "shaded");
  }

  function drawRaised() {
    if (!lines.length) return;
    const { width, height, ratio, pixelsPerRadian, centre } = viewOf(map);
    Object.assign(canvas, { width, height }); // That clears it too.
    Object.assign(pen, { strokeStyle: RAISED, lineWidth: 4 * ratio, lineJoin: "round", lineCap: "round" });
    for (const { spots } of lines.filter(({ site }) => chosen[site])) {
      spots.forEach(({ east, north }, at) => pen[at ? "lineTo" : "moveTo"](width / 2 + (east - centre.east) * pixelsPerRadian, height / 2 - (north - centre.north) * pixelsPerRadian));
    }
    pen.stroke();
  }

  choice.addEventListener("change", showFlood);
  map.on("move", drawRaised);
  map.on("resize", drawRaised);

  return {
    /** @param {{study: string, traits: string[]}} study */
    async open({ study, traits }) {
      const asked = ++latest;
      /** @type {{floods: Flood[], lines: [number, [number, number][]][]}} */
      const sent = traits.includes("floods") ? await (await fetch(`/_river/floods/${study}`)).json() : { floods: [], lines: [] };
      if (asked !== latest) return;
      floods = sent.floods ?? [];
      lines = (sent.lines ?? []).map(([site, points]) => ({ site, spots: points.map((point) => spot(point)) }));
      chosen = [];
      choice.replaceChildren(...floods.map(({ years }) => new Option(`${years}-year flood`)), new Option("Hide the water"));
      choice.selectedIndex = Math.max(floods.length - 1, 0);
      if (floods.length) byId("legend-title").before(legend);
      else legend.remove();
      if (lines.length) map.getContainer().querySelector(".markers").before(canvas);
      else canvas.remove();
      await showFlood();
    },

    /** @param {ArrayLike<number>} flags By site: whether it is in the plan. */
    paint(flags) {
      chosen = flags;
      drawRaised();
    },
  };
}

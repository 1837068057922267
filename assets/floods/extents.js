// One flood on the map: its extent, the places that it cuts off, and the stretches that the plan raises.

import { spot, viewOf } from "../map/markers.js";
import { byId, bytes, create } from "../state/page.js";

/** @typedef {{years: number, box: number[], width: number, height: number, pixels: string}} Flood */
/** @typedef {{east: number, north: number}} Spot */
/** @typedef {{flood: number, name: string, bars: [number, number, string][], note: string, cut_off: string[]}} FloodRow */
/** As engine/presentation/views.py has it. @typedef {{headings: string[], rows: FloodRow[], lead: number, note: string, left_off: string}} FloodTable */

/** Dry, wet and closing, as in floods.css. */
const COLOURS = [[0, 0, 0, 0], [190, 224, 240, 190], [116, 180, 221, 190]];
const [RAISED, CUT_OFF, REACHED] = ["#f08a1c", "#c62828", "#1b9e77"];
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

/** @param {any} map @param {{spots: Spot[]}} drawn */
export function floodsOver(map, drawn) {
  const choice = document.createElement("select");
  choice.id = "flood-choice";
  choice.ariaLabel = "Flood shown on the map";
  const legend = create("div", { id: "flood-legend", className: "keys" });
  const canvas = create("canvas", { id: "raised" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const waterKeys = [choice, key("flood-wet", "Shallow"), key("flood-deep", "Closes roads"), key("flood-raised", "Raised")];
  const placeKeys = [key("flood-cut-off", "Cut off"), key("flood-reached", "No longer cut off")];
  legend.append(...waterKeys, ...placeKeys);

  /** @type {Flood[]} */
  let floods = [];
  /** @type {{site: number, spots: Spot[]}[]} */
  let lines = [];
  /** @type {ArrayLike<number>} */
  let chosen = [];
  let latest = 0;
  /** @type {FloodTable | null} */
  let table = null;
  /** The flood on the map, which is the headline's until another is picked. @type {number | null} */
  let picked = null;
  /** @type {(flood: number) => void} */
  let tellPicked = () => {};
  /** Those that the flood cuts off today, and with the plan. @type {Spot[][]} */
  let places = [[], []];

  /** @param {number} flood */
  function pick(flood) {
    const isNew = choice.selectedIndex !== flood;
    picked = choice.selectedIndex = flood;
    if (isNew && floods.length) showFlood();
    findPlaces();
  }

  function findPlaces() {
    const row = table?.rows.find(({ flood }) => flood === picked);
    places = (row?.cut_off ?? ["", ""]).map(bytes).map((bits) => drawn.spots.filter((_, at) => bits[at >> 3] & (128 >> (at & 7))));
    for (const entry of waterKeys) entry.hidden = !floods.length;
    for (const entry of placeKeys) entry.hidden = !places[0].length;
    if (!floods.length && !places[0].length) legend.remove();
    else if (!legend.isConnected) byId("legend-title").before(legend);
    if (!lines.length && !table) canvas.remove();
    else if (!canvas.isConnected) map.getContainer().querySelector(".markers").before(canvas);
    tellPicked(picked ?? -1);
    draw();
  }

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

  function draw() {
    if (!canvas.isConnected) return;
    const { width, height, ratio, pixelsPerRadian, centre } = viewOf(map);
    Object.assign(canvas, { width, height }); // That clears it too.
    /** @param {Spot} at @returns {[number, number]} */
    const pixel = ({ east, north }) => [width / 2 + (east - centre.east) * pixelsPerRadian, height / 2 - (north - centre.north) * pixelsPerRadian];
    Object.assign(pen, { strokeStyle: RAISED, lineWidth: 4 * ratio, lineJoin: "round", lineCap: "round" });
    for (const { spots } of lines.filter(({ site }) => chosen[site])) {
      spots.forEach((each, at) => pen[at ? "lineTo" : "moveTo"](...pixel(each)));
    }
    pen.stroke();
    if (document.body.dataset.drawer === "review") return;
    const [today, planned] = places;
    const radius = (today.length > 200 ? 3.5 : 5.5) * ratio;
    for (const [fillStyle, spots] of Object.entries({ [REACHED]: today, [CUT_OFF]: document.body.dataset.showing === "today" ? today : planned })) {
      Object.assign(pen, { fillStyle, strokeStyle: "white", lineWidth: 2 * ratio }).beginPath();
      for (const [x, y] of spots.map(pixel)) {
        pen.moveTo(x + radius, y);
        pen.arc(x, y, radius, 0, 2 * Math.PI);
      }
      pen.stroke();
      pen.fill();
    }
  }

  choice.addEventListener("change", () => {
    showFlood();
    pick(choice.selectedIndex);
  });
  map.on("move", draw);
  map.on("resize", draw);

  return {
    /** @param {{study: string, traits: string[]}} study */
    async open({ study, traits }) {
      const asked = ++latest;
      /** @type {{floods: Flood[], lines: [number, [number, number][]][]}} */
      const sent = traits.includes("floods") ? await (await fetch(`/_river/floods/${study}`)).json() : { floods: [], lines: [] };
      if (asked !== latest) return;
      floods = sent.floods ?? [];
      lines = (sent.lines ?? []).map(([site, points]) => ({ site, spots: points.map((point) => spot(point)) }));
      [chosen, table, picked] = [[], null, null];
      choice.replaceChildren(...floods.map(({ years }) => new Option(`${years}-year flood`)), new Option("Hide the water"));
      choice.selectedIndex = Math.max(floods.length - 1, 0);
      findPlaces();
      await showFlood();
    },

    /** @param {ArrayLike<number>} flags By site: whether it is in the plan. */
    paint(flags) {
      chosen = flags;
      draw();
    },

    /** @param {FloodTable | null} sent */
    showCutOff(sent) {
      table = sent;
      if (table && picked === null) pick(table.lead);
      else findPlaces();
    },

    pick,
    /** @param {(flood: number) => void} listener */
    onPick: (listener) => void (tellPicked = listener),
  };
}

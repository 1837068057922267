// Names on a canvas over the map, in the machine's own fonts. They are laid out only when the map
// or the slider has come to rest, and a slider moves none but the projects'.

import { spot, viewOf } from "../map/markers.js";
import { create, hasTrait } from "../state/page.js";
import { along, beside, Room } from "./lettering.js";

/** @typedef {import("./lettering.js").Box} Box */
/** @typedef {import("./lettering.js").Pixel} Pixel */
/** @typedef {{east: number, north: number}} Spot */
/** @typedef {Box & {text: string, kind: keyof LOOKS, at: Spot, shift: Pixel, row?: number, colour?: string}} Label */

const FONT = 'system-ui, "Segoe UI", Roboto, Arial, sans-serif';
// `pixels` is how much of the screen there must be for each name of a kind.
const LOOKS = {
  town: { font: `600 12px ${FONT}`, colour: "#2b343c", pixels: 28_000 },
  district: { font: `600 10px ${FONT}`, colour: "#5d666e", pixels: 55_000 },
  stream: { font: `italic 12px ${FONT}`, colour: "#14568f", pixels: 60_000 },
  context: { font: `11px ${FONT}`, colour: "#55616c", pixels: 45_000 },
  project: { font: `600 11px ${FONT}`, colour: "#8a3d00", pixels: 110_000 },
};
const REST_MS = 200;
const MOST_TRIED = 120;
const MOST_LETTERS = 32;
/** A longer id, such as a survey's code, says nothing at a glance and waits for a closer view. */
const SHORT_ID = 12;

/** @param {any} map @param {any} drawn What map.js has drawn. */
export function labelsOver(map, drawn) {
  const canvas = create("canvas", { className: "map-labels" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  map.getContainer().querySelector(".markers").before(canvas);
  /** @type {import("./places.js").Places} */
  let places = {};
  /** @type {{text: string, line: Spot[]}[]} */
  let streams = [];
  /** @type {Label[]} */
  let labels = [];
  let [homeZoom, laidOutAt, isOn, isStale, due] = [0, 0, true, true, 0];

  function screen() {
    const { width, height, ratio, pixelsPerRadian, centre } = viewOf(map);
    const scale = pixelsPerRadian / ratio;
    const [x, y] = [width / ratio / 2, height / ratio / 2];
    /** @param {Spot} at @returns {Pixel} */
    const place = ({ east, north }) => [x + (east - centre.east) * scale, y - (north - centre.north) * scale];
    /** @param {Pixel} pixel */
    const spotAt = ([left, top]) => ({ east: centre.east + (left - x) / scale, north: centre.north - (top - y) / scale });
    return { width, height, ratio, place, spotAt };
  }

  function freeRoom() {
    const { width, height, ratio, place } = screen();
    const room = new Room(width / ratio, height / ratio);
    const corner = map.getContainer().getBoundingClientRect();
    for (const control of document.querySelectorAll(".map-controls, #years")) {
      const { x, y, width, height } = control.getBoundingClientRect();
      if (width) room.take({ x: x + width / 2 - corner.x, y: y + height / 2 - corner.y, width, angle: 0 }, height / 2);
    }
    for (const label of labels) room.take(label);
    drawn.spots.forEach((/** @type {Spot} */ at, /** @type {number} */ row) => {
      if (["station", "hospital", "destination", "mouth"].includes(drawn.sites.kinds[row]) || drawn.chosen[row]) room.avoid(place(at));
    });
    return room;
  }

  /**
   * Adds the first names that fit, up to this kind's share of the screen.
   * @param {Room} room
   * @param {keyof LOOKS} kind
   * @param {{text: string, at?: Spot, line?: Spot[], row?: number, colour?: string}[]} names
   */
  function add(room, kind, names) {
    const { place, spotAt } = screen();
    const closeness = Math.min(1 + Math.max(map.getZoom() - homeZoom, 0) / 2, 3);
    let [left, tries] = [Math.max((closeness * room.width * room.height) / LOOKS[kind].pixels, 2), MOST_TRIED];
    pen.font = LOOKS[kind].font;
    for (const { text: whole, at, line, ...more } of names) {
      if (left < 1 || !tries) break;
      if (at && !room.holds(place(at))) continue;
      const text = whole.length > MOST_LETTERS ? `${whole.slice(0, MOST_LETTERS - 1)}…` : whole;
      if (kind === "stream" && labels.some((label) => label.text === text)) continue;
      const { width } = pen.measureText(text);
      const boxes = at ? beside(place(at), width, kind === "project" ? 9 : 5) : along((line ?? []).map(place), width, room);
      if (at && kind === "district") boxes.splice(0, 0, { ...boxes[0], x: place(at)[0] }, ...beside(place(at), width, 16).slice(2, 4));
      if (boxes.length) tries--;
      const box = room.takeBest(boxes);
      if (!box) continue;
      const anchor = at ?? spotAt([box.x, box.y]);
      labels.push({ ...box, ...more, text, kind, at: anchor, shift: [box.x - place(anchor)[0], box.y - place(anchor)[1]] });
      left--;
    }
  }

  function projects() {
    const { names, ids } = drawn.sites;
    const isClose = map.getZoom() > homeZoom + 2;
    const rows = (places.largest ?? []).filter((row) => drawn.chosen[row] && (names[row] || isClose || ids[row].length <= SHORT_ID));
    return rows.map((row) => ({ text: names[row] || ids[row], at: drawn.spots[row], row }));
  }

  function layOut() {
    clearTimeout(due);
    if (!drawn.sites) return;
    /** @param {import("./places.js").Named[]} list */
    const named = (list = [], colour = "") => list.map(([text, lon, lat]) => ({ text, at: spot([lon, lat]), colour }));
    labels = isStale || !isOn ? [] : labels.filter(({ kind }) => kind !== "project");
    if (isOn) {
      const room = freeRoom();
      if (isStale) add(room, "town", named(places.towns));
      add(room, "project", projects());
      if (isStale) {
        add(room, "stream", streams);
        add(room, "district", named(places.districts).map((name) => ({ ...name, text: name.text.toUpperCase() })));
        for (const layer of places.layers ?? []) if (!layer.isHidden) add(room, "context", named(layer.names, layer.colour));
      }
    }
    [isStale, laidOutAt] = [false, map.getZoom()];
    draw();
  }

  function draw() {
    const { width, height, ratio, place } = screen();
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    if (map.getZoom() < laidOutAt - 0.15) return; // They would run into each other.
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "#fbfaf7e8" });
    for (const { text, kind, at, shift, angle, colour } of labels) {
      const [x, y] = place(at);
      pen.setTransform(ratio, 0, 0, ratio, ratio * x, ratio * y);
      Object.assign(pen, { font: LOOKS[kind].font, fillStyle: colour || LOOKS[kind].colour });
      if (kind === "town" && !hasTrait("places")) pen.fillRect(-2, -2, 4, 4);
      pen.translate(...shift);
      pen.rotate(angle);
      pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
    }
  }

  function soon() {
    clearTimeout(due);
    due = setTimeout(layOut, REST_MS);
  }

  function afresh() {
    isStale = true;
    soon();
  }

  map.on("move", () => {
    draw();
    afresh();
  });
  map.on("resize", draw);
  return {
    afresh,
    layOut,
    shown: () => labels,
    /** @param {import("./places.js").Places} given */
    reset(given) {
      [places, labels, homeZoom] = [given, [], map.getZoom()];
      streams = (places.streams ?? []).map(([text, line]) => ({ text, line: line.map(([lon, lat]) => spot([lon, lat])) }));
      draw();
      afresh();
    },
    /** A project that has left the plan loses its name at once. */
    planChanged() {
      const count = labels.length;
      labels = labels.filter(({ row }) => row === undefined || drawn.chosen[row]);
      if (labels.length < count) draw();
      soon();
    },
    /** @param {boolean} on */
    show(on) {
      isOn = on;
      afresh();
    },
  };
}

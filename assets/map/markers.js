// Markers, drawn on a canvas over the map. The map's own symbols are laid out afresh whenever
// one changes, which is too slow for a slider.

import { create } from "../state/page.js";

/**
 * @typedef {number[][]} Shape
 * @typedef {{east: number, north: number, size: number}} Spot
 * @typedef {(spot: Spot) => [number, number]} Placing
 * @typedef {{shape: Shape, size: number, stroke: string, fill?: string, width?: number, scales?: boolean, fades?: boolean, isEven?: boolean}} Look
 */

const diamond = [[0, -1], [1, 0], [0, 1], [-1, 0]];
const triangle = [[0, -1], [0.95, 0.7], [-0.95, 0.7]];
const square = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
const cross = [[0, 0], [-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1]];
const ring = Array.from({ length: 24 }, (_, at) => [Math.cos((at * Math.PI) / 12), Math.sin((at * Math.PI) / 12)]);

/** @param {Shape} shape @param {number} by */
const scaled = (shape, by) => shape.map(([x, y]) => [by * x, by * y]);

/** For marks.js. All have about the same area. @type {Record<string, Shape>} */
export const SHAPES = { diamond, square: scaled(square, 0.72), circle: scaled(ring, 0.8) };

/** In drawing order. Colours match the legend in map.css. Sizes are radii in pixels. @type {Record<string, Look>} */
const LOOKS = {
  other: { shape: square, size: 7, stroke: "#8c2d8f", width: 1.6, scales: true },
  chosen: { shape: diamond, size: 6, fill: "#f0801a", stroke: "#6b2f00", scales: true },
  mustDo: { shape: ring, size: 9, stroke: "#0b7a5c", width: 2, scales: true },
  cantDo: { shape: cross, size: 4.5, stroke: "#a3261b", width: 2, scales: true },
  findings: { shape: triangle, size: 6, fill: "#f5c542", stroke: "#5c4400", scales: true },
  survey: { shape: ring, size: 10, stroke: "#c2187a", width: 2.5 },
  finding: { shape: ring, size: 16, stroke: "#a3261b", width: 2 },
  selected: { shape: ring, size: 13, stroke: "#1d2730", width: 2 },
};

const MOST_DRAWN_IN_FULL = 3000;
const CELL_PX = 7;

/** @param {number} lat */
const northing = (lat) => Math.log(Math.tan(Math.PI / 4 + (lat * Math.PI) / 360));

/** A marker's place: [lon, lat], and how much larger than usual it is. @param {number[]} place */
export const spot = ([lon, lat], size = 1) => ({ east: (lon * Math.PI) / 180, north: northing(lat), size });

/** How the map is looking at the world, in device pixels. It never tilts or turns. @param {any} map */
export function viewOf(map) {
  const { width, height } = map.getCanvas();
  const ratio = width / map.getCanvas().style.width.replace("px", "");
  const pixelsPerRadian = (ratio * 512 * 2 ** map.getZoom()) / (2 * Math.PI);
  return { width, height, ratio, pixelsPerRadian, centre: spot(map.getCenter().toArray()) };
}

/** Symbols are smaller on a phone. @param {number} ratio */
export const symbolScale = (ratio) => ratio * Math.min(Math.max(innerWidth / 700, 0.6), 1);

/** @param {any} map */
export function markersOver(map) {
  const canvas = create("canvas", { className: "markers" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  /** @type {Record<string, any[]>} */
  const spots = {};
  let homeZoom = 0;
  /** @type {(Spot & {letter: string, colour: string})[]} */
  let badges = [];
  let looks = LOOKS;
  let due = 0;
  /** @type {{shape: string, size: number, colour: string, outline: string, spots: Spot[]}[] | null} */
  let groups = null;
  let hidesProjects = false;
  /** While the files are reviewed, these stand in for all that a plan marks. @type {(Omit<Look, "shape"> & {shape: "ring" | "square" | "triangle" | "cross", spots: Spot[]})[] | null} */
  let asRead = null;
  map.getContainer().append(canvas);

  function draw() {
    const { width, height, ratio, pixelsPerRadian, centre } = viewOf(map);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.clearRect(0, 0, width, height);
    /** @type {Placing} */
    const place = ({ east, north }) => [width / 2 + (east - centre.east) * pixelsPerRadian, height / 2 - (north - centre.north) * pixelsPerRadian];
    if (!hidesProjects) drawAreas(place, ratio);
    drawRoute(place, ratio);
    for (const { list, look, crowd = list.length } of layers()) {
      // Crowds shrink so that the river shows through, and grow back as the user zooms in.
      const room = 1.25 ** (map.getZoom() - homeZoom) * Math.min((120 / crowd) ** 0.3, 1);
      const radius = symbolScale(ratio) * look.size * (look.scales ? Math.min(Math.max(room, 0.3), 1.4) : 1);
      // In a large crowd, one marker stands for all in its cell.
      const cell = CELL_PX * ratio;
      const columns = Math.ceil(width / cell);
      const isTaken = list.length > MOST_DRAWN_IN_FULL ? new Uint8Array(columns * Math.ceil(height / cell)) : null;
      pen.beginPath();
      for (const { east, north, size } of list) {
        const x = width / 2 + (east - centre.east) * pixelsPerRadian;
        const y = height / 2 - (north - centre.north) * pixelsPerRadian;
        if (x < 0 || y < 0 || x >= width || y >= height) continue;
        const at = Math.floor(y / cell) * columns + Math.floor(x / cell);
        if (isTaken?.[at]) continue;
        if (isTaken) isTaken[at] = 1;
        trace(look.shape, x, y, radius * (look.isEven ? 1 : size));
      }
      pen.lineJoin = "bevel";
      const lineWidth = ratio * (look.width ?? Math.min(radius / ratio / 3, 2));
      pen.globalAlpha = look.fades ? Math.min(Math.max(room, 0.3) ** 2.5, 1) : 1;
      Object.assign(pen, { strokeStyle: look.stroke, fillStyle: look.fill ?? "transparent", lineWidth });
      pen.stroke();
      pen.fill();
    }
    drawBadges(place, ratio);
  }

  /** Marks by category stand in for both plans' markers. They shrink together, so sizes compare. @returns {{list: Spot[], look: Look, crowd?: number}[]} */
  function layers() {
    const { other, chosen, ...rest } = looks;
    /** @param {Record<string, Look>} named */
    const plain = (named) => Object.entries(named).map(([name, look]) => ({ look, list: spots[name] ?? [] }));
    if (asRead) {
      const read = asRead.map(({ shape, spots: list, ...look }) => ({ list, look: { ...look, shape: { ring, square, triangle, cross }[shape], scales: true, isEven: true } }));
      return [...read, ...plain({ finding: rest.finding, selected: rest.selected })];
    }
    if (hidesProjects) return plain(rest);
    if (!groups) return plain({ other, chosen, ...rest });
    const crowd = groups.reduce((sum, group) => sum + group.spots.length, 0);
    const marked = groups.map(({ shape, size, colour, outline, spots: list }) => {
      return { list, crowd, look: { shape: SHAPES[shape], size: 7 * size, fill: colour, stroke: outline, scales: true, isEven: true } };
    });
    return [...marked.reverse(), ...plain(rest)];
  }

  /** @param {Spot[]} line @param {Placing} place */
  function follow(line, place) {
    line.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...place(point)));
  }

  function drawSoon() {
    clearTimeout(due);
    due = setTimeout(draw);
  }

  /** @param {Placing} place @param {number} ratio */
  function drawAreas(place, ratio) {
    pen.beginPath();
    for (const { ring } of spots.areas ?? []) follow(ring, place);
    Object.assign(pen, { fillStyle: "#f0801a22", strokeStyle: "#f0801a", lineWidth: 1.2 * ratio });
    pen.fill("evenodd");
    pen.stroke();
  }

  /** An outline, so that the road's own colour still shows. @param {Placing} place @param {number} ratio */
  function drawRoute(place, ratio) {
    if (!spots.route?.length) return;
    pen.beginPath();
    for (const line of spots.route) follow(line, place);
    for (const [lineWidth, globalCompositeOperation] of [[9 * ratio, "source-over"], [5 * ratio, "destination-out"]]) {
      Object.assign(pen, { lineWidth, globalCompositeOperation, strokeStyle: "#1d2730", lineCap: "round", lineJoin: "round" });
      pen.stroke();
    }
    Object.assign(pen, { globalCompositeOperation: "source-over", lineCap: "butt" });
  }

  /** Badges at one spot stand side by side. @param {Placing} place @param {number} ratio */
  function drawBadges(place, ratio) {
    const half = ratio * (badges.length > 60 ? 5 : 8);
    const taken = new Map();
    Object.assign(pen, { font: `700 ${1.4 * half}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle", strokeStyle: "white", lineWidth: 2 * ratio });
    for (const badge of badges) {
      const key = `${badge.east},${badge.north}`;
      const [x, y] = place(badge).map((value, axis) => value + (axis ? 0 : 2.1 * half * (taken.get(key) ?? 0)));
      taken.set(key, (taken.get(key) ?? 0) + 1);
      pen.beginPath();
      pen.roundRect(x - half, y - half, 2 * half, 2 * half, half / 2.5);
      pen.stroke();
      pen.fillStyle = badge.colour;
      pen.fill();
      pen.fillStyle = "white";
      pen.fillText(badge.letter, x, y + ratio / 2);
    }
  }

  /** Ends where it began, since closePath slows down as a path grows. @param {Shape} shape @param {number} x @param {number} y @param {number} radius */
  function trace(shape, x, y, radius) {
    pen.moveTo(x + radius * shape[0][0], y + radius * shape[0][1]);
    for (let at = 1; at <= shape.length; at++) {
      const corner = shape[at % shape.length];
      pen.lineTo(x + radius * corner[0], y + radius * corner[1]);
    }
  }

  map.on("move", draw);
  map.on("resize", draw);
  map.on("marks", (/** @type {{groups: typeof groups}} */ event) => {
    groups = event.groups;
    drawSoon();
  });
  map.on("reading", (/** @type {{groups: typeof asRead}} */ event) => {
    asRead = event.groups;
    drawSoon();
  });
  map.on("showing", (/** @type {{showing: string}} */ event) => {
    hidesProjects = event.showing === "today";
    drawSoon();
  });
  return {
    /** @param {string} name @param {any[]} list */
    set(name, list) {
      if (!list.length && !spots[name]?.length) return;
      spots[name] = list;
      drawSoon();
    },
    /** Where the chosen sites are themselves shaded, their markers are hollow. @param {number} zoom @param {typeof badges} lettered @param {{isHollow: boolean}} how */
    reset(zoom, lettered, { isHollow }) {
      homeZoom = zoom;
      badges = lettered;
      looks = isHollow ? { ...LOOKS, chosen: { shape: diamond, size: 8, stroke: "#e06c00", width: 1.4, scales: true, fades: true } } : LOOKS;
      drawSoon();
      for (const name of Object.keys(spots)) this.set(name, []);
    },
  };
}

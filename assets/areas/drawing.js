// Drawing an area on the map, and the commands that set and clear one.

import { commands as known } from "../state/commands.js";
import { fit, map } from "../map/map.js";
import { post, setText } from "../state/page.js";
import { takeClicks } from "../map/pointer.js";
import { onChange, tell, update, view } from "../state/state.js";
import { showCorners } from "./veil.js";

const REACH_PX = 9;
const commands = /** @type {Record<string, (...given: any[]) => unknown>} */ (known);

/** Null unless an outline is being drawn. @type {[number, number][] | null} */
let corners = null;

function show() {
  const hint = (corners?.length ?? 0) < 3 ? "Click each corner of the area." : "Click the first or last corner again to finish. Backspace undoes one.";
  document.body.dataset.tool = corners ? "area" : "";
  setText("tool-hint", corners ? hint : "");
  takeClicks(corners ? clicked : null);
  showCorners(corners ?? []);
  // The second click of a double click comes after the outline has ended.
  if (corners) map.doubleClickZoom.disable();
  else setTimeout(() => corners || map.doubleClickZoom.enable(), 500);
}

function stop() {
  if (!corners) return;
  corners = null;
  show();
}

/** @param {number[]} place */
function clicked([lon, lat]) {
  if (!corners) return;
  const ends = [...corners.slice(0, 1), ...corners.slice(-1)];
  if (!ends.some((corner) => map.project(corner).dist(map.project([lon, lat])) < REACH_PX)) corners.push([lon, lat]);
  else if (corners.length >= 3) return finish([...corners, corners[0]]);
  show();
}

/** @param {number[][]} ring */
function finish(ring) {
  stop();
  commands.showSection({ section: "area" });
  const polygon = `POLYGON ((${ring.map((corner) => corner.join(" ")).join(", ")}))`;
  tell("area-values", { pressed: "drawn", polygon, sent: String(performance.now()) });
}

/** @param {object} changes */
async function change(changes, moves = true) {
  commands.ask({ changes });
  if (moves) fit((await post("scope", view())).box);
}

Object.assign(commands, {
  drawArea() {
    commands.cancelTool();
    corners = [];
    update({ selected: null });
    show();
    map.getCanvas().focus();
  },
  /** @param {{changes: object, moves: boolean}} asked */
  setArea: ({ changes, moves }) => change(changes, moves),
  clearArea: () => change({ area: null }),
});

// Cancel ends the outline, and so does any tool that corrects the map.
document.addEventListener("click", ({ target }) => target instanceof Element && target.closest("[data-do=cancelTool], [data-do=tool]") && stop(), { capture: true });

// With the keyboard: the arrows move the map, and Enter puts a corner at its middle.
addEventListener(
  "keydown",
  (event) => {
    if (!corners) return;
    const isOnMap = event.target === map.getCanvas();
    if (event.key === "Escape") stop();
    else if (event.key === "Enter" && isOnMap) clicked(map.getCenter().toArray());
    else if (event.key === "Backspace" && isOnMap) corners.pop() && show();
    else return;
    event.stopPropagation();
  },
  { capture: true },
);

onChange((/** @type {object} */ changes) => "study" in changes && stop());

// The tools that correct a river's map: each asks for a click or two, then has the study read again.

import { commands } from "../state/commands.js";
import { map, markPoints, pointOf, reveal } from "./map.js";
import { byId, setText } from "../state/page.js";
import { barrierUnder, lastClick, placeOnLine, takeClicks } from "./pointer.js";
import { isRereading, reread } from "../state/rereading.js";
import { onChange, state, update } from "../state/state.js";

/** @typedef {[key: "id" | "at" | "to", target: "barrier" | "place" | "line" | "end", hint: string]} Step */

/** @type {Record<string, Step[]>} */
const STEPS = {
  move: [["id", "barrier", "Click the barrier to move."], ["at", "place", "Click where {id} really is."]],
  snap: [["id", "barrier", "Click the barrier that is on the wrong stream."], ["at", "line", "Click the stream that {id} is on."]],
  drop: [["id", "barrier", "Click the barrier to drop."]],
  add: [["at", "line", "Fill in what you know, then click the stream where the barrier is."]],
  join: [["at", "end", "Click the line on one side of the gap."], ["to", "end", "Click the line on the other side."]],
  "drop-line": [["at", "line", "Click the line to drop."]],
  mouth: [["at", "end", "Click the line end where fish enter. Only marked mouths will count."]],
};

/** The correction so far. @type {Record<string, any> | null} */
let draft = null;

const nextStep = () => draft && STEPS[draft.do].find(([key]) => !draft?.[key]);

function show(miss = "") {
  const step = nextStep();
  document.body.dataset.tool = draft?.do ?? "";
  setText("tool-hint", step ? miss + step[2].replace("{id}", () => draft?.id) : "");
  takeClicks(step ? clicked : null);
  markPoints("finding", [draft?.at ?? (draft?.id && pointOf(draft.id))].filter(Boolean));
  for (const button of document.querySelectorAll(".panel-correct [data-tool]")) {
    button.ariaPressed = String(button.getAttribute("data-tool") === draft?.do);
  }
}

function advance() {
  if (draft && !nextStep()) {
    const form = /** @type {HTMLFormElement} */ (byId("new-barrier"));
    const typed = draft.do === "add" ? Object.fromEntries(new FormData(form)) : {};
    reread("correct", JSON.stringify({ ...draft, ...typed }));
    draft = null;
  }
  show();
}

/** @param {number[]} place */
function clicked(place) {
  const step = nextStep();
  if (!draft || !step) return;
  if (isRereading()) return show("The last change is still being read. ");
  const [key, target] = step;
  const find = { barrier: barrierUnder, place: () => place, line: placeOnLine, end: () => placeOnLine(place, true) };
  const found = find[target](place);
  if (!found) return show(target === "barrier" ? "No barrier is there. " : "No line is there. ");
  if (key === "to" && String(found) === String(draft.at)) return show("That is the same spot; zoom in. ");
  draft[key] = found;
  advance();
}

function cancel() {
  draft = null;
  show();
}

Object.assign(commands, {
  /** @param {DOMStringMap} data */
  tool({ tool, barrier, here, lon, lat }) {
    draft = { do: tool, id: barrier };
    if (here && tool === "drop-line") draft.at = lastClick();
    // A case's own button leaves its list open, to go on to the next.
    update(lon || state.drawer === "review" ? { selected: null } : { selected: null, drawer: "correct" });
    if (lon && lat) reveal([+lon, +lat], { closely: true });
    advance();
    if (lon && lat) markPoints("finding", [[+lon, +lat]]);
  },
  cancelTool: cancel,
});

// Escape ends the tool, and does not close the panel as well.
addEventListener(
  "keydown",
  (event) => {
    if (!draft) return;
    if (event.key === "Escape") cancel();
    else if (event.key === "Enter" && event.target === map.getCanvas()) clicked(map.getCenter().toArray());
    else return;
    event.stopPropagation();
  },
  { capture: true },
);

onChange((/** @type {object} */ changes) => {
  if (draft && "study" in changes) cancel();
});

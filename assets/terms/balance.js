// The goals of a balance as bars. Dragging a bar's handle sets a floor, and the others give way.

import { onAnswer } from "../state/asking.js";
import { commands } from "../state/commands.js";
import { byId, create, setText } from "../state/page.js";
import { changeScenario, changeUndoably, onChange, state } from "../state/state.js";

/** As `describe_balance` sends it. @typedef {{title: string, share: number | null, shareText: string, words: string}} Served */

const PAUSE_MS = 250;
const HINT = "Drag a handle to give that goal a floor. The others give way.";
const INTRODUCTION = "Add goals, and the plan gives the worst-served the largest share of what it could gain alone.";

/** By name, from the latest answer. @type {Record<string, Served>} */
let served = {};
let refusal = "";
/** @type {Map<string, ReturnType<typeof bar>>} */
let bars = new Map();
/** @type {HTMLInputElement | null} */
let held = null;

/** @returns {string[]} */
const goals = () => state.scenario?.balance ?? [];
const nameOf = (/** @type {string} */ goal) => goal.split(/>=|≥/)[0].trim();

/** In percent, or null for none. @param {string} goal */
function floorOf(goal) {
  const floor = goal.split(/>=|≥/)[1];
  return floor === undefined ? null : Number((parseFloat(floor) * (floor.includes("%") ? 1 : 100)).toFixed(4));
}

/** The change that puts these in the place of one goal. @param {string} name @param {string[]} others */
function replacing(name, ...others) {
  const balance = goals().flatMap((goal) => (nameOf(goal) === name ? others : [goal]));
  return { balance: balance.length ? balance : null };
}

/** @param {string} name */
function bar(name) {
  const [title, share, words, fill] = [create("strong"), create("span"), create("small"), create("div", { className: "balance-fill" })];
  const slider = create("input", { type: "range", min: "0", max: "100", step: "1" });
  const release = create("button", { type: "button", className: "link", title: "Drop this floor" });
  const remove = create("button", { type: "button", className: "link", textContent: "×", title: "Remove" });
  const [row, heading, track, foot] = ["goal", "heading", "track", "foot"].map((part) => create("div", { className: `balance-${part}` }));
  heading.append(title, share, remove);
  track.append(fill, slider);
  foot.append(words, release);
  row.append(heading, track, foot);
  let isNew = true;
  slider.oninput = () => {
    // One Undo takes back a whole drag, or a run of key presses.
    const changes = replacing(name, `${name}>=${slider.value}%`);
    if (isNew) changeUndoably({ balance: goals() });
    isNew = false;
    changeScenario(changes, { wait: PAUSE_MS, isMoving: true });
  };
  slider.onpointerdown = () => void ([held, isNew] = [slider, true]);
  slider.onpointerup = slider.onpointercancel = () => void (held = null);
  slider.onblur = () => void (isNew = true);
  release.onclick = () => {
    changeUndoably(replacing(name, name));
    slider.focus();
  };
  remove.onclick = () => changeUndoably(replacing(name));

  /** @param {number | null} floor */
  function show(floor) {
    const now = served[name];
    const percent = Math.min(Math.max(100 * (now?.share ?? 0), 0), 100);
    title.textContent = now?.title ?? name;
    share.textContent = refusal ? "" : (now?.shareText ?? "");
    words.textContent = refusal ? "" : (now?.words ?? "");
    fill.style.width = `${refusal ? 0 : percent}%`;
    row.classList.toggle("floored", floor !== null);
    if (held !== slider) slider.value = String(floor ?? Math.floor(percent + 1e-7));
    slider.disabled = floor === null && now?.share === null;
    slider.ariaLabel = `Floor for ${title.textContent}`;
    slider.ariaValueText = floor === null ? `No floor; it keeps ${share.textContent}` : `At least ${floor}%`;
    remove.ariaLabel = `Remove ${title.textContent} from the balance`;
    release.hidden = floor === null;
    release.textContent = `At least ${floor}% ×`;
  }
  return { row, show };
}

function draw() {
  const names = goals().map(nameOf);
  if (names.join("\n") !== [...bars.keys()].join("\n")) {
    bars = new Map(names.map((name) => [name, bar(name)]));
    byId("balance-bars").replaceChildren(...[...bars.values()].map(({ row }) => row));
  }
  for (const goal of goals()) bars.get(nameOf(goal))?.show(floorOf(goal));
  setText("balance-status", names.length ? refusal || HINT : INTRODUCTION);
  byId("balance-status").classList.toggle("refused", Boolean(names.length && refusal));
}

commands.addToBalance = ({ goal }) => changeUndoably({ balance: [...goals().filter((each) => nameOf(each) !== goal), goal] });

onChange(draw);
onAnswer(({ balance, error }) => {
  [served, refusal] = [balance ?? served, error ?? ""];
  draw();
});

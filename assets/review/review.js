// The review screen: sending answers and edits, and keeping the user's place while the study is read again.

import { commands } from "../state/commands.js";
import { byId, offerToDash } from "../state/page.js";
import { showReading } from "./reading.js";
import { remediesOf } from "../panels/remedies.js";
import { isRereading, reread } from "../state/rereading.js";
import { onChange, state, update } from "../state/state.js";

const PAUSE_MS = 120;
const review = byId("review");
const drawer = /** @type {HTMLElement} */ (review.closest(".drawer"));
/** The names of the sections that the user has opened. @type {Set<string | undefined>} */
const opened = new Set();

const allNamed = () => /** @type {HTMLElement[]} */ ([...review.querySelectorAll("[data-name]")]);
const isBehind = () => state.drawer === "review" && review.querySelector("[data-study]")?.matches(`:not([data-study="${state.study}"])`);

/** Nothing else can be changed meanwhile, as it would be lost. Resolves to whether it was taken. @param {object[]} remedies */
async function send(remedies) {
  const [before, name] = [state.study, document.activeElement?.closest("[data-name]")?.getAttribute("data-name")];
  reread("remedy", JSON.stringify(remedies));
  review.inert = true;
  // The job ends a moment before its result is taken up, so one quiet look is not enough.
  for (let quiet = 0; quiet < 2; quiet = isRereading() || isBehind() ? 0 : quiet + 1) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  review.inert = false;
  const control = allNamed().find((each) => each.dataset.name === name)?.querySelector("select, input");
  if (state.drawer === "review") (control instanceof HTMLElement ? control : drawer).focus({ preventScroll: true });
  return state.study !== before;
}

/** "40" is a percentage, and "0,4" a share. @param {string} typed */
function asShare(typed) {
  const text = typed.replace(",", ".").replaceAll(" ", "");
  return Number(text) > 1 ? `${text}%` : text || "unknown";
}

review.addEventListener("change", async ({ target }) => {
  if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement)) return;
  const { edits, was } = /** @type {HTMLElement | null} */ (target.closest("[data-edits]"))?.dataset ?? {};
  if (!edits || review.inert) return;
  const remedy = JSON.parse(edits);
  const [value, words] = target instanceof HTMLInputElement ? [asShare(target.value), asShare(target.value)] : [target.value, target.selectedOptions[0].text];
  if (!(await send([{ ...remedy, value, advice: `${remedy.advice}: ${words}` }]))) target.value = was ?? "";
});

review.addEventListener(
  "toggle",
  ({ target }) => target instanceof HTMLDetailsElement && opened[target.open ? "add" : "delete"](target.dataset.name),
  { capture: true },
);

// Another view's map is drawn some time before its reading arrives.
review.addEventListener("click", ({ target }) => target instanceof Element && target.closest("[data-do=turnTo]") && showReading(null));

new MutationObserver(() => {
  for (const each of allNamed()) if (each instanceof HTMLDetailsElement && opened.has(each.dataset.name)) each.open = true;
}).observe(review, { childList: true, subtree: true });

Object.assign(commands, {
  openReview: () => update({ drawer: "review", selected: null }),
  toFiles() {
    document.getElementById("your-files")?.scrollIntoView();
    document.getElementById("your-files")?.focus();
  },
  /** @param {DOMStringMap} data @param {HTMLElement} button */
  answer({ also }, button) {
    const remedies = remediesOf(button);
    if (remedies) send([...remedies, ...JSON.parse(also ?? "[]")]);
  },
});

offerToDash("showReading", (reading) => showReading(reading?.study === state.study && state.drawer === "review" ? reading : null));

onChange((changes) => {
  // After the other listeners, one of which tells the page that the drawer has changed.
  if ("drawer" in changes && state.drawer !== "review") queueMicrotask(() => showReading(null));
});

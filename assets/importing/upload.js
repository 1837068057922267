// The dialog "Open your data".

import { resume } from "../projects/keeping.js";
import { commands } from "../state/commands.js";
import { send } from "../panels/forms.js";
import { byId, create, offerToDash, post, setText } from "../state/page.js";
import { inSets, put } from "./sending.js";
import { remediesOf } from "../panels/remedies.js";
import { update } from "../state/state.js";

const dialog = byId("import");
const form = /** @type {HTMLFormElement} */ (byId("import-form"));
const field = (/** @type {string} */ name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
const picker = create("input", { type: "file", multiple: true });
byId("drop").append(picker);

/** @type {any} */
let upload = null;
/** @type {object[]} */
let remedies = [];
/** Why each file was not taken. It is shown until that file arrives. @type {Map<string, string>} */
const refused = new Map();
/** @type {Set<string>} */
const arrived = new Set();
let sending = Promise.resolve();

/** @param {boolean} isOpen */
function show(isOpen) {
  const isClosing = !isOpen && dialog.classList.contains("open");
  dialog.classList.toggle("open", isOpen);
  for (const behind of document.querySelectorAll(".side, main")) behind.toggleAttribute("inert", isOpen);
  if (isOpen) picker.focus();
  if (isClosing) /** @type {HTMLElement} */ (document.querySelector("[data-do=openImport]")).focus();
}

/** Files that are dropped while others are on their way wait for their turn. @param {File[]} files */
function add(files) {
  show(true);
  sending = sending.then(() => sendAll(files));
}

/** @param {File[]} files */
async function sendAll(files) {
  form.inert = true; // A study that was opened now would lack the files that are still to come.
  const target = (upload = upload?.token ? upload : await post("upload/new", {}));
  for (const [name, set] of inSets(files)) {
    setText("upload-status", `Sending ${name}…`);
    const error = target.error ?? (await put(target, set));
    if (error) refused.set(name, arrived.has(name) ? `${error} The earlier ${name} is still in use.` : error);
    else {
      refused.delete(name);
      arrived.add(name);
    }
  }
  setText("upload-status", [...new Set(refused.values())].join(" "));
  form.inert = false;
  useRemedies(remedies);
  send(form);
}

/** React owns the field, and notices only a value set through the prototype. @param {string} name @param {string} value */
function setField(name, value) {
  const box = field(name);
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value")?.set?.call(box, value);
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

/** The remedies that were pressed are made on top of what the form says. @param {object[]} taken */
function useRemedies(taken) {
  remedies = taken;
  form.extra = upload?.token ? { token: upload.token, remedies: JSON.stringify(remedies) } : {};
}

const open = () => send(form, form.querySelector("[value=open]"));

function restart() {
  upload = null;
  refused.clear();
  arrived.clear();
  useRemedies([]);
  for (const name of ["outlet", "name", "species", "skip_barriers", "skip_lines", "natural_barriers"]) setField(name, "");
  field("mouths").value = "";
  setText("upload-status", "");
  send(form);
}

/** @param {string} text */
function useOutlet(text) {
  setField("outlet", text);
  open();
}

Object.assign(commands, {
  openImport: () => show(true),
  closeImport: () => show(false),
  restartImport: restart,
  /** @param {unknown} _data @param {HTMLElement} button */
  importRemedy(_data, button) {
    const pressed = remediesOf(button);
    if (!pressed) return;
    useRemedies([...remedies, ...pressed]);
    open();
  },
  undoImportRemedy() {
    useRemedies(remedies.slice(0, -1));
    send(form);
  },
  outlet: (/** @type {Record<string, string>} */ { outlet }) => useOutlet(outlet),
});

picker.addEventListener("change", () => {
  add([...(picker.files ?? [])]);
  picker.value = "";
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  if (event.dataTransfer?.files.length) add([...event.dataTransfer.files]);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && show(false));

offerToDash("outletClicked", (click) => click && useOutlet(`${click.points[0].x.toFixed(6)},${click.points[0].y.toFixed(6)}`));
offerToDash("studyOpened", async (key) => {
  const study = await post("study", { study: key });
  if (study.error) return setText("upload-status", study.error);
  const hasWork = await resume(study);
  show(false);
  if (!hasWork && study.hasQuestions) update({ drawer: "review" });
});

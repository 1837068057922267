// The dialog "Open your data".

import { resume } from "../projects/keeping.js";
import { commands } from "../state/commands.js";
import { send } from "../panels/forms.js";
import { byId, create, offerToDash, post, setText } from "../state/page.js";
import { put } from "./sending.js";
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

/** @param {boolean} isOpen */
function show(isOpen) {
  const isClosing = !isOpen && dialog.classList.contains("open");
  dialog.classList.toggle("open", isOpen);
  for (const behind of document.querySelectorAll(".side, main")) behind.toggleAttribute("inert", isOpen);
  if (isOpen) picker.focus();
  if (isClosing) /** @type {HTMLElement} */ (document.querySelector("[data-do=openImport]")).focus();
}

/** @param {File[]} files */
async function add(files) {
  show(true);
  upload = upload?.token ? upload : await post("upload/new", {});
  const faults = [upload.error];
  for (const file of upload.error ? [] : files) {
    setText("upload-status", `Sending ${file.name}…`);
    faults.push(await put(upload, file));
  }
  setText("upload-status", faults.filter(Boolean).join(" "));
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
  useRemedies([]);
  for (const name of ["outlet", "name", "species", "skip_barriers", "skip_lines"]) setField(name, "");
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
  /** @param {Record<string, string>} data */
  takeSuggestion({ select, column }) {
    field(select).value = column;
    send(form);
  },
  outlet: (/** @type {Record<string, string>} */ { outlet }) => useOutlet(outlet),
});

picker.addEventListener("change", async () => {
  await add([...(picker.files ?? [])]);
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
  if (!(await resume(study))) update({ drawer: "report" });
  show(false);
});

// "Recent" in the dialog "Open your data", and the button that packs a project.

import { commands } from "../state/commands.js";
import { byId, create, post, setText } from "../state/page.js";
import { project as own, state } from "../state/state.js";
import { leaveProject, opened, resume } from "./keeping.js";
import { knownKeys } from "./keys.js";
import { flush, work } from "./saving.js";

/** @typedef {{id: string, name: string, savedAt: number, facts: string[], fault: string}} Project */

const dialog = byId("import");
const recent = byId("recent");
const status = create("p", { className: "problem", role: "alert" });
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
/** Counts the presses of a project's name; only the latest is followed up. */
let openings = 0;

/** @param {string} text @param {() => unknown} onclick @param {Partial<HTMLButtonElement>} more */
const button = (text, onclick, more = {}) => create("button", { type: "button", className: "link", textContent: text, onclick, ...more });

/** @param {string} [focus] The project whose line is to have the keyboard. */
async function list(focus) {
  const { projects = [], note = "", error = "" } = await post("projects/list", { known: knownKeys() });
  status.textContent = error;
  const lines = create("ul");
  lines.append(...projects.map(line));
  const parts = [create("h2", { textContent: "Recent" }), lines, status, create("small", { textContent: note })];
  recent.replaceChildren(...(projects.length || error ? parts : []));
  if (focus === undefined) return;
  const target = recent.querySelector(`[data-project="${focus}"] button`) ?? byId("drop").querySelector("input");
  /** @type {HTMLElement | null} */ (target)?.focus();
}

/** @param {Project} project */
function line(project) {
  const item = create("li");
  item.dataset.project = project.id;
  const facts = [project.id === own.id && "open now", WHEN.format(1000 * project.savedAt), ...project.facts];
  const about = create("div", { className: "about" });
  about.append(
    button(project.name, () => open(project, item), { className: "link name" }),
    create("small", { textContent: facts.filter(Boolean).join(" · ") }),
    ...(project.fault ? [create("small", { className: "warning", textContent: project.fault })] : []),
  );
  item.append(
    about,
    button("Rename", () => askForName(project, item), { ariaLabel: `Rename ${project.name}` }),
    button("Delete", () => askToDelete(project, item), { ariaLabel: `Delete ${project.name}` }),
  );
  return item;
}

/** @param {Project} project @param {HTMLElement} item @param {Node[]} parts */
function ask(project, item, ...parts) {
  const cancel = button("Cancel", () => list(project.id), { className: "" });
  item.replaceChildren(...parts, cancel);
  item.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    cancel.click();
  };
  return cancel;
}

/** @param {Project} project @param {HTMLElement} item */
async function open(project, item) {
  const mine = ++openings;
  const doing = create("span", { className: "about", role: "status", textContent: `Opening ${project.name}…` });
  ask(project, item, doing).focus();
  const { study, notice, error } = await opened(project.id, (stage) => {
    doing.textContent = `${project.name}: ${stage}`;
    return mine === openings && item.isConnected && dialog.classList.contains("open");
  });
  if (study && mine === openings) {
    await resume(study);
    if (notice) setText("notice", notice);
    return void /** @type {any} */ (commands).closeImport();
  }
  if (mine === openings) await list();
  else item.replaceWith(line(project));
  status.textContent = error ?? "";
}

/** @param {Project} project @param {HTMLElement} item */
function askForName(project, item) {
  const box = Object.assign(document.createElement("input"), { className: "about", value: project.name, maxLength: 120, ariaLabel: "Name of the workspace" });
  async function rename() {
    const { error } = await post("projects/rename", { project: project.id, name: box.value });
    if (error) status.textContent = error;
    else await list(project.id);
  }
  box.onkeydown = ({ key }) => void (key === "Enter" && rename());
  ask(project, item, box, button("Save name", rename, { className: "primary" }));
  box.focus();
  box.select();
}

/** @param {Project} project @param {HTMLElement} item */
function askToDelete(project, item) {
  const question = `Delete “${project.name}”, with its corrections and what-ifs? Your original files are not touched.`;
  async function remove() {
    const isOpen = project.id === own.id;
    const { error } = await post("projects/delete", { project: project.id });
    if (isOpen && !error) await leaveProject();
    await list("");
    status.textContent = error ?? "";
  }
  ask(project, item, create("span", { className: "about", role: "alert", textContent: question }), button("Delete workspace", remove, { className: "danger" })).focus();
}

async function packProject() {
  setText("notice", "Packing the workspace…");
  await flush();
  try {
    const reply = await fetch("/_river/projects/pack", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ study: state.study, project: own.id, ...work() }) });
    if (reply.headers.get("Content-Type") !== "application/zip") return setText("notice", (await reply.json()).error);
    const [, plain, encoded] = reply.headers.get("Content-Disposition")?.match(/filename="?([^";]+)"?(?:; filename\*=UTF-8''(.+))?/) ?? [];
    const href = URL.createObjectURL(await reply.blob());
    create("a", { href, download: encoded ? decodeURIComponent(encoded) : plain }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    setText("notice", "");
  } catch {
    setText("notice", "The workspace could not be packed. Is River Explorer still running?");
  }
}

Object.assign(commands, { packProject });
new MutationObserver(() => dialog.classList.contains("open") && list()).observe(dialog, { attributeFilter: ["class"] });

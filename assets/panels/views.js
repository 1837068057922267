// @ts-nocheck
// The switch between a study's views. Each keeps its own budget, locks and comparison.

import { onOpen, openStudy } from "../state/answers.js";
import { withProgress } from "../state/asking.js";
import { commands } from "../state/commands.js";
import { byId, create, post, setText } from "../state/page.js";
import { carriedTo } from "../state/rereading.js";
import { state } from "../state/state.js";

let wanted = null;

async function turnTo(key) {
  wanted = key;
  byId("views").classList.add("busy");
  const study = await withProgress(key, post("study", { study: key, unsolved: true }));
  if (wanted !== key) return;
  if (study.error) setText("problem", study.error);
  else if (study.study !== state.study) {
    const { parked, ...here } = state;
    if (here.study) state.parked = { ...parked, [document.body.dataset.kind]: here };
    const own = state.parked[study.kind];
    const saved = own && own.study !== study.study ? await carriedTo(study.study, own) : own;
    const drawer = here.drawer === "correct" ? "" : here.drawer;
    await openStudy(study, { ...saved, study: study.study, drawer });
  }
  byId("views").classList.remove("busy");
}

commands.turnTo = ({ view }) => turnTo(view);

onOpen(({ views, kind }) => {
  const hadFocus = byId("views").contains(document.activeElement);
  const buttons = views.map(([own, name, key]) =>
    create("button", { type: "button", textContent: name, ariaPressed: String(own === kind), onclick: () => turnTo(key) }),
  );
  byId("views").replaceChildren(...(views.length > 1 ? buttons : []));
  if (hadFocus) byId("views").querySelector("[aria-pressed=true]")?.focus();
});

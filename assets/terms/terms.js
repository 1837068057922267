// Rules and a second goal: their commands, and what the side panel says of them.

import "./trade_off.js";
import { onAnswer } from "../state/asking.js";
import { commands } from "../state/commands.js";
import { byId, setText } from "../state/page.js";
import { onChange, state, update } from "../state/state.js";

/** @param {object} changes */
const undoably = (changes) => /** @type {any} */ (commands).ask({ changes });

Object.assign(commands, {
  changeTerms: (/** @type {{changes: string}} */ { changes }) => undoably(JSON.parse(changes)),
  setSecondGoal: (/** @type {{changes: {also: string | null}}} */ { changes }) => undoably(changes),
  showRules() {
    byId("section-rules").setAttribute("open", "");
    update({ drawer: "whatif", selected: null });
    byId("section-rules").scrollIntoView();
  },
});

onAnswer(({ second, isConflict }) => {
  document.body.classList.toggle("second-goal", Boolean(second));
  document.body.classList.toggle("conflicted", Boolean(isConflict));
  for (const part of ["value", "gain", "note"]) setText(`second-${part}`, second?.[part] ?? "");
});

onChange(() => document.body.classList.toggle("can-undo", state.history.length > 0));

// Rules and a second goal: their commands, and what the side panel says of them.

import "./balance.js";
import "./trade_off.js";
import { onAnswer } from "../state/asking.js";
import { commands } from "../state/commands.js";
import { setText } from "../state/page.js";
import { changeUndoably } from "../state/state.js";

Object.assign(commands, {
  changeTerms: (/** @type {{changes: string}} */ { changes }) => changeUndoably(JSON.parse(changes)),
  setSecondGoal: (/** @type {{changes: {also: string | null}}} */ { changes }) => changeUndoably(changes),
});

onAnswer(({ second, isConflict }) => {
  document.body.classList.toggle("second-goal", Boolean(second));
  document.body.classList.toggle("conflicted", Boolean(isConflict));
  for (const part of ["value", "gain", "note"]) setText(`second-${part}`, second?.[part] ?? "");
});

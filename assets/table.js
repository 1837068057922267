// Linking the table with the map, both ways.

import { commands } from "./commands.js";
import { onChange, state } from "./state.js";

const grid = await window.dash_ag_grid.getApiAsync("table");

function highlight() {
  const row = state.selected && grid.getRowNode(state.selected.barrier);
  if (!row) return grid.deselectAll();
  row.setSelected(true, true);
  grid.ensureNodeVisible(row);
}

onChange((changes) => "selected" in changes && highlight());
grid.addEventListener("rowDataUpdated", highlight);
grid.addEventListener("rowClicked", ({ data }) => commands.visit({ barrier: data.id }));
grid.addEventListener("cellKeyDown", ({ event, data }) => {
  if (event.key === "Enter" || event.key === " ") commands.visit({ barrier: data.id });
});

// The dashboard's own map, fed from the file instead of the server.

import { commands } from "./commands.js";
import { now, planShown, study, unpacked } from "./held.js";
import "./workers.js";
import { showShading } from "../map/legend.js";
import { byId } from "../state/page.js";
import { onChange, state, update } from "../state/state.js";

const PAPER = "#f6f5f0";
const STYLE = { version: 8, sources: {}, layers: [{ id: "paper", type: "background", paint: { "background-color": PAPER } }] };

// The map asks the server for its geometry and its floods by name.
window.fetch = async (address) => {
  const name = String(address).split("/").findLast((part) => part !== study.study) ?? "";
  return byId(`held-${name}`) ? unpacked(name) : new Response(null, { status: 404 });
};

/** @type {any} */ (window).Plotly.newPlot(
  byId("map-figure"),
  [{ type: "scattermap", lon: [], lat: [], hoverinfo: "skip" }],
  { map: { style: STYLE, center: { lon: 0, lat: 0 }, zoom: 1 }, margin: { l: 0, r: 0, t: 0, b: 0 }, paper_bgcolor: PAPER, hovermode: false },
  { displayModeBar: false, responsive: true, scrollZoom: true },
);

// The legend takes more or less room as its words change.
new ResizeObserver(() => /** @type {any} */ (window).Plotly.Plots.resize(byId("map-figure"))).observe(byId("map"));

// These wait for the figure as they load, so they cannot be imported before it is there.
const { drawStudy, fit, map, markBarriers, paint, pointOf, reveal } = await import("../map/map.js");
const { onSwitch, useShowing } = await import("../map/showing.js");
await Promise.all([import("../map/pointer.js"), import("../panels/finding.js"), import("../areas/veil.js")]);
await drawStudy(study);

/** As the server would send them. @param {Uint8Array} values */
const inBase64 = (values) => btoa(Array.from(values, (value) => String.fromCharCode(value)).join(""));

function showPlan() {
  const { maps, projects } = planShown();
  const { shades, shading } = maps[state.showing];
  const chosen = new Uint8Array(study.siteCount);
  for (const { site } of projects) chosen[site] = 1;
  paint({ shades: inBase64(shades), chosen: inBase64(chosen) });
  useShowing({ showing: state.showing, ramp: now.scope.ramps[state.showing] });
  showShading(shading);
}

onSwitch((showing) => update({ showing }));
commands.zoom = ({ by }) => map.easeTo({ zoom: map.getZoom() + Number(by), duration: 250 });
commands.fit = () => fit(now.scope.box);

onChange((/** @type {{visited?: string}} */ changes) => {
  const selected = state.selected;
  if ("step" in changes || "showing" in changes) showPlan();
  if ("part" in changes) fit(now.scope.box);
  if (changes.visited) reveal(pointOf(changes.visited));
  markBarriers("selected", selected ? [selected.barrier] : []);
});

for (const lock of ["mustDo", "cantDo"]) markBarriers(lock, study[lock]);
document.body.classList.toggle("with-locks", study.mustDo.length + study.cantDo.length > 0);
window.dash_clientside.river.areaSites(study.inArea);
update({ scenario: { area: { polygon: study.polygon } } });
fit(now.scope.box, { animate: false });
showPlan();

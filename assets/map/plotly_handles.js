// The only file that touches Plotly's private parts. Redrawing traces takes about 750 ms for
// 20,000 lines, so we draw on the MapLibre map inside the figure directly. pyproject.toml bounds
// Plotly's version for this, and the browser tests fail if the handle moves.
//
// The figure is made out of sight, while the server and Dash are still starting.

import { byId, eventually } from "../state/page.js";

const PAPER = "#f6f5f0";
// A style given in full asks nothing of the internet, as the named ones do.
const STYLE = { version: 8, sources: {}, layers: [{ id: "paper", type: "background", paint: { "background-color": PAPER } }] };

/** @type {any} */
const graph = byId("map-figure");
const plotly = await eventually(() => window.Plotly);
plotly.newPlot(
  graph,
  [{ type: "scattermap", lon: [], lat: [], hoverinfo: "skip" }],
  { map: { style: STYLE, center: { lon: 0, lat: 0 }, zoom: 1 }, margin: { l: 0, r: 0, t: 0, b: 0 }, width: 16, height: 16, paper_bgcolor: PAPER, hovermode: false },
  { displayModeBar: false, showSendToCloud: false, scrollZoom: true },
);

/** Moves the figure into this element, and keeps it as large. @param {string} id */
export async function mapInside(id) {
  const subplot = await eventually(() => graph._fullLayout?.map?._subplot);
  const map = await eventually(() => subplot.viewInitial && subplot.map?.isStyleLoaded() && subplot.map);

  // Plotly puts the map back to the view in its layout on a resize or a double click.
  const remember = () => {
    const { lng, lat } = map.getCenter();
    const view = { center: { lon: lng, lat }, zoom: map.getZoom() };
    for (const copy of [graph.layout.map, graph._fullLayout.map, subplot.viewInitial]) {
      Object.assign(copy, view);
    }
  };
  map.on("move", remember);

  const frame = byId(id);
  const fill = async () => {
    const [width, height] = [frame.clientWidth, frame.clientHeight];
    if (Math.min(width, height) < 10 || (width === graph.layout.width && height === graph.layout.height)) return;
    await plotly.relayout(graph, { width, height });
    map.resize();
  };
  frame.append(graph);
  await fill();
  new ResizeObserver(fill).observe(frame);
  return map;
}

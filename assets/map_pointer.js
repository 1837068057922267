// Hovering and clicking on the map.

import { isChosen, map, siteAt } from "./map.js";
import { byId } from "./page.js";
import { update } from "./state.js";

const REACH_PX = 7;

// The nearest barrier, chosen ones first; failing that, a stream.
function under({ x, y }) {
  if (!map.getLayer("sites")) return null;
  const box = [[x - REACH_PX, y - REACH_PX], [x + REACH_PX, y + REACH_PX]];
  const distance = (site) => map.project(site.geometry.coordinates).dist({ x, y }) - (isChosen(site.id) ? 4 : 0);
  const sites = map.queryRenderedFeatures(box, { layers: ["sites"] }).map((found) => siteAt(found.id));
  const [site] = sites.sort((a, b) => distance(a) - distance(b));
  const [stream] = map.queryRenderedFeatures(box, { layers: ["streams"] });
  if (site && (!stream || distance(site) <= REACH_PX - 2)) {
    const { id, name } = site.properties;
    return { selected: { barrier: id }, label: name ? `${name} (${id})` : id };
  }
  if (!stream) return null;
  const { name } = stream.properties;
  return { selected: { barrier: siteAt(stream.id).properties.id, stream: name }, label: name };
}

function hover(found, point) {
  const tooltip = byId("tooltip");
  tooltip.textContent = found?.label ?? "";
  if (found) tooltip.style.transform = `translate(${point.x + 12}px, ${point.y + 12}px)`;
  map.getCanvas().style.cursor = found ? "pointer" : "";
}

map.on("mousemove", (event) => hover(map.isMoving() ? null : under(event.point), event.point));
map.on("mouseout", () => hover(null));
map.on("click", (event) => update({ selected: under(event.point)?.selected ?? null }));

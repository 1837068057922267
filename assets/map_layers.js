// How the map looks. Colours match the legend in map.css.

const OUT_OF_PLAY = 255;

const RAMP = ["#c2c8c6", "#9cc3de", "#4a94c8", "#1b5e9b", "#082a55"];
const RAMP_STOPS = [0, 0.15, 0.4, 0.7, 1];
const DIMMED = "#e9e8e2";

const ofKind = (kind) => ["==", ["get", "kind"], kind];

function shadeColour(shades) {
  const stops = RAMP.flatMap((colour, at) => [RAMP_STOPS[at] * shades, colour]);
  const shade = ["number", ["feature-state", "shade"], 0];
  return ["interpolate", ["linear"], shade, ...stops, OUT_OF_PLAY, DIMMED];
}

// Sizes grow as the user zooms in from the view that shows the whole river.
function growing(homeZoom, size, growth = 2.2) {
  const times = (factor) => ["*", factor, size];
  return ["interpolate", ["linear"], ["zoom"], homeZoom - 2, times(0.6), homeZoom, size, homeZoom + 4, times(growth)];
}

export function siteOpacity([start, stop]) {
  return ["case", ["all", [">=", ["id"], start], ["<", ["id"], stop]], 0.9, 0.12];
}

export function riverLayers({ style, shades }, homeZoom, siteCount) {
  const roomy = Math.min(Math.max(45 / Math.sqrt(siteCount), 0.55), 2.2);
  const width = ["*", style === "lines" ? Math.min(Math.max(roomy, 0.8), 1.1) : roomy, ["+", 0.55, ["*", 0.5, ["get", "width"]]]];
  const hasLines = style !== "points";
  const radius = ["match", ["get", "kind"], "dam", 2.5 * roomy, "mouth", 4.5, (hasLines ? 1.3 : 3.2) * roomy];
  const plainColour = ["match", ["get", "kind"], "dam", "#3c4650", "mouth", "#ffffff", "#8b949b"];
  return [
    { id: "cut_off", type: "line", source: "cut_off", paint: { "line-color": "#d99a94", "line-width": 1.2 } },
    {
      id: "streams",
      type: "line",
      source: "streams",
      layout: { "line-cap": "square", "line-join": "miter" },
      paint: { "line-color": shadeColour(shades), "line-width": growing(homeZoom, width) },
    },
    {
      id: "sites",
      type: "circle",
      source: "sites",
      paint: {
        "circle-radius": growing(homeZoom, radius, 2.6),
        "circle-color": hasLines ? plainColour : shadeColour(shades),
        "circle-stroke-color": ["case", ofKind("mouth"), RAMP[4], "#ffffff"],
        "circle-stroke-width": ["match", ["get", "kind"], "mouth", 2, "dam", 0.6, 0],
      },
    },
  ];
}

export const BASEMAP = {
  type: "raster",
  tiles: ["https://tile.openstreetmap.org/{z}/{x}/{y}.png"],
  tileSize: 256,
  maxzoom: 19,
};

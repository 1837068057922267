// @ts-nocheck
// The lines and points, as a custom layer of the map. The geometry goes to the graphics card
// once, and a slider step sends it one byte a row, whatever the number of lines.

import { channels, OUT_OF_REACH, POINT_LOOKS } from "./symbols.js";
import { spot, symbolScale, viewOf } from "./markers.js";
import { FRAGMENT_SHADER, TEXTURE_WIDTH, VERTEX_SHADER } from "./shaders.js";

const MOST_AT_HOME = { vertices: 120_000, points: 20_000 };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function compile(gl) {
  const program = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  return program;
}

// Fills the bound texture with a list of floats, four to a texel, or of bytes.
function fill(gl, values) {
  const isFloat = values instanceof Float32Array;
  const perRow = TEXTURE_WIDTH * (isFloat ? 4 : 1);
  const rows = Math.floor(values.length / perRow) + 1;
  const padded = new values.constructor(rows * perRow);
  padded.set(values);
  const [stored, given, type] = isFloat ? [gl.RGBA32F, gl.RGBA, gl.FLOAT] : [gl.R8, gl.RED, gl.UNSIGNED_BYTE];
  gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, false);
  gl.texImage2D(gl.TEXTURE_2D, 0, stored, TEXTURE_WIDTH, rows, 0, given, type, padded);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
}

// A look with an inside is two discs.
const DISCS = Object.entries(POINT_LOOKS).flatMap(([kind, look]) =>
  look.letter ? [] : [{ kind, ...look }, ...(look.inside ? [{ kind, pixels: 0.65 * look.pixels, colour: look.inside }] : [])],
);

function withSites(lines, { points, kinds, origin }) {
  const sites = [];
  DISCS.forEach(({ kind }, number) => {
    kinds.forEach((own, row) => {
      if (own !== kind) return;
      const { east, north } = spot(points[row]);
      sites.push(east - origin[0], north - origin[1], row, -2 - number);
    });
  });
  const all = new Float32Array(lines.length + sites.length);
  all.set(lines);
  all.set(sites, lines.length);
  return all;
}

export function shadedLayer(map, { traits, style, ramp, shades: shadeCount }, sites, lines) {
  const hasStreams = traits.includes("streams");
  const homeZoom = map.getZoom();
  const roomy = clamp(45 / Math.sqrt(sites.ids.length), 0.35, 2.2);
  const vertices = withSites(lines, sites);
  const quietPoints = sites.kinds.filter((own) => POINT_LOOKS[own].isQuiet).length;
  const waiting = { vertices, shades: new Uint8Array(sites.ids.length) };
  const places = {};
  let program, textures, nothing;
  let shownRamp = ramp;

  function useRamp(event) {
    shownRamp = event.ramp ?? ramp;
    map.triggerRepaint();
  }

  function setUniforms(gl) {
    const { centre, pixelsPerRadian, width, height, ratio } = viewOf(map);
    const growth = symbolScale(ratio) * clamp(1.22 ** (map.getZoom() - homeZoom), 0.6, 2.4);
    const place = (name) => (places[name] ??= gl.getUniformLocation(program, name));
    gl.uniform2f(place("centre"), centre.east - sites.origin[0], centre.north - sites.origin[1]);
    gl.uniform2f(place("screen"), width, height);
    const lineSize = growth * (style === "lines" ? clamp(roomy, 0.8, 1.1) : roomy);
    // The review shows no plan: every line has one colour, and markers give the barriers' kinds.
    const isReview = document.body.dataset.drawer === "review";
    const siteSize = isReview && hasStreams ? 0 : growth * roomy * (isReview ? 0.6 : 1) * (style === "schematic" && hasStreams ? 1.7 : 1);
    const pixel = ratio * (style === "lines" ? 1 : 0.42 * roomy);
    const looks = DISCS.flatMap(({ colour, radius, pixels }) => [...(colour ? channels(colour) : [-1, 0, 0]), pixels ? pixels * pixel : radius * siteSize]);
    gl.uniform4fv(place("looks"), looks);
    const colours = isReview ? ramp.map(([at]) => [at, hasStreams ? "#6fa9d3" : "#8794a0"]) : shownRamp;
    gl.uniform4fv(place("ramp"), colours.flatMap(([at, colour]) => [...channels(colour), at]));
    gl.uniform3fv(place("unshaded"), channels(hasStreams ? "#e7e6e0" : "#d3d2ca"));
    gl.uniform3fv(place("outOfReach"), channels(OUT_OF_REACH));
    const numbers = { pixelsPerRadian, shadeCount, lineSize };
    for (const [name, value] of Object.entries(numbers)) gl.uniform1f(place(name), value);
    Object.entries(textures).forEach(([name, texture], unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.uniform1i(place(name), unit);
      if (waiting[name]) fill(gl, waiting[name]);
      waiting[name] = null;
    });
    return pixelsPerRadian / ratio;
  }

  return {
    id: "shaded",
    type: "custom",
    onAdd(_, gl) {
      program = compile(gl);
      textures = { vertices: gl.createTexture(), shades: gl.createTexture() };
      nothing = gl.createVertexArray();
      map.on("showing", useRamp);
    },
    onRemove(_, gl) {
      map.off("showing", useRamp);
      gl.deleteProgram(program);
      Object.values(textures).forEach((texture) => gl.deleteTexture(texture));
    },
    render(gl) {
      gl.useProgram(program);
      gl.bindVertexArray(nothing);
      const isOverview = setUniforms(gl) * sites.tolerance < 0.6;
      const draw = (start, stop) => gl.drawArrays(gl.TRIANGLES, 6 * start, 6 * (stop - start));
      // Lines come narrowest first and quiet points first, so a crowded view skips the start of each.
      const room = 4 ** Math.max(map.getZoom() - homeZoom, 0);
      const [start, stop] = isOverview ? [0, sites.coarse] : [sites.coarse, lines.length / 4];
      draw(stop - Math.ceil((stop - start) * Math.min((room * MOST_AT_HOME.vertices) / sites.coarse, 1) || 0), stop);
      const isCrowded = vertices.length - lines.length > 4 * room * MOST_AT_HOME.points;
      draw(lines.length / 4 + (isCrowded ? quietPoints : 0), vertices.length / 4);
    },
    shade(shades) {
      waiting.shades = shades;
      // A large map can take long to draw, so the figures get a frame to themselves first.
      if (traits.includes("large")) requestAnimationFrame(() => setTimeout(() => map.triggerRepaint()));
      else map.triggerRepaint();
    },
  };
}

// Everything on the river layer is a capsule between two vertices; a barrier is one of no length.
// Colours match the legend in map.css. dashboard/drawing.py describes a vertex.

export const TEXTURE_WIDTH = 2048;
export const SITE_CODES = { other: -2, dam: -3, mouth: -4, inside: -5 };

export const VERTEX_SHADER = `#version 300 es
uniform highp sampler2D vertices, shades;
uniform vec2 centre, screen;
uniform float pixelsPerRadian, shadeCount, lineSize, siteSize, ringSize, sitesShaded;
flat out vec4 colour;
flat out vec2 size;
out vec2 local;

vec4 texel(highp sampler2D table, int at) {
  return texelFetch(table, ivec2(at % ${TEXTURE_WIDTH}, at / ${TEXTURE_WIDTH}), 0);
}

vec3 ramp(float share) {
  vec3 tint = mix(vec3(194, 200, 198), vec3(156, 195, 222), clamp(share / 0.15, 0.0, 1.0));
  tint = mix(tint, vec3(74, 148, 200), clamp((share - 0.15) / 0.25, 0.0, 1.0));
  tint = mix(tint, vec3(27, 94, 155), clamp((share - 0.4) / 0.3, 0.0, 1.0));
  return mix(tint, vec3(8, 42, 85), clamp((share - 0.7) / 0.3, 0.0, 1.0));
}

void main() {
  int at = gl_VertexID / 6, corner = gl_VertexID % 6;
  vec4 vertex = texel(vertices, at);
  int code = int(vertex.w);
  float shade = 255.0 * texel(shades, max(int(vertex.z), 0)).r;
  vec3 tint = vertex.z < 0.0 ? vec3(217, 154, 148) : ramp(shade / shadeCount);
  float radius = lineSize * (0.3 + 0.25 * float(code & 7));
  if (code == ${SITE_CODES.other}) { radius = 1.3 * siteSize; tint = mix(vec3(139, 148, 155), tint, sitesShaded); }
  if (code == ${SITE_CODES.dam}) { radius = 2.4 * siteSize; tint = mix(vec3(60, 70, 80), tint, sitesShaded); }
  if (code == ${SITE_CODES.mouth}) { radius = ringSize; tint = vec3(8, 42, 85); }
  if (code == ${SITE_CODES.inside}) { radius = 0.65 * ringSize; tint = vec3(255); }
  if (code < -1 && code > ${SITE_CODES.mouth}) radius = mix(radius, 3.0 * siteSize, sitesShaded);
  if (shade > 254.5) tint = vec3(231, 230, 224);
  colour = vec4(tint / 255.0, min(2.0 * radius, 1.0));

  vec2 start = (vertex.xy - centre) * pixelsPerRadian;
  vec2 span = code < 0 ? vec2(0) : (texel(vertices, at + 1).xy - vertex.xy) * pixelsPerRadian;
  size = vec2(length(span), max(radius, 0.5));
  vec2 along = size.x > 1e-4 ? span / size.x : vec2(1, 0);
  float reach = code == -1 ? 0.0 : size.y + 0.5;
  local = vec2(corner == 1 || corner > 3 ? size.x + reach : -reach, corner % 3 == 2 || corner == 3 ? reach : -reach);
  gl_Position = vec4((start + along * local.x + vec2(-along.y, along.x) * local.y) * 2.0 / screen, 0, 1);
}`;

export const FRAGMENT_SHADER = `#version 300 es
precision highp float;
flat in vec4 colour;
flat in vec2 size;
in vec2 local;
out vec4 pixel;

void main() {
  float away = length(local - vec2(clamp(local.x, 0.0, size.x), 0));
  pixel = vec4(colour.rgb, 1) * colour.a * clamp(size.y + 0.5 - away, 0.0, 1.0);
}`;

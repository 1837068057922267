// @ts-nocheck
// Everything on the layer is a capsule between two vertices; a point is one of no length.
// engine/export/drawing.py describes a vertex. A point's code is −2 − the number of its look.

export const TEXTURE_WIDTH = 2048;
export const MOST_LOOKS = 16;

export const VERTEX_SHADER = `#version 300 es
uniform highp sampler2D vertices, shades;
uniform vec2 centre, screen;
uniform float pixelsPerRadian, shadeCount, lineSize;
uniform vec4 ramp[5], looks[${MOST_LOOKS}];
uniform vec3 unshaded, outOfReach;
flat out vec4 colour;
flat out vec2 size;
out vec2 local;

vec4 texel(highp sampler2D table, int at) {
  return texelFetch(table, ivec2(at % ${TEXTURE_WIDTH}, at / ${TEXTURE_WIDTH}), 0);
}

// Each stop of the ramp is a colour and its share. Each look is a colour, or −1, and a radius.
vec3 tintOf(float share) {
  vec3 tint = ramp[0].rgb;
  for (int at = 1; at < 5; at++) {
    tint = mix(tint, ramp[at].rgb, clamp((share - ramp[at - 1].w) / (ramp[at].w - ramp[at - 1].w), 0.0, 1.0));
  }
  return tint;
}

void main() {
  int at = gl_VertexID / 6, corner = gl_VertexID % 6;
  vec4 vertex = texel(vertices, at);
  int code = int(vertex.w);
  float shade = 255.0 * texel(shades, max(int(vertex.z), 0)).r;
  int limit = int(16.0 * fract(vertex.w));
  float passing = limit < 15 ? 1.0 - float(limit) / 14.0 : 1.0;
  vec3 tint = vertex.z < 0.0 ? vec3(217, 154, 148) : tintOf(passing * shade / shadeCount);
  // Resident fish live above a barrier that nothing opens, and a what-if can open it.
  if (limit == 14 || (limit == 15 && shade < 0.5)) tint = outOfReach;
  float radius = lineSize * (0.3 + 0.25 * float(code & 7));
  if (code < -1) {
    vec4 look = looks[-2 - code];
    radius = look.w;
    if (look.r >= 0.0) tint = look.rgb;
  }
  if (shade > 254.5) tint = unshaded;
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

// Small helpers for the page and the server.

export const byId = (id) => document.getElementById(id);

// Dash builds the page after this script starts, and Plotly later still.
export async function eventually(find) {
  for (;;) {
    const found = find();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

export function create(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

export function setText(id, text) {
  const element = byId(id);
  if (element.textContent !== text) element.textContent = text;
}

// Resolves to the reply, or to {error} with words for the user.
export async function post(route, body) {
  try {
    const reply = await fetch(`/_river/${route}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    return reply.ok ? await reply.json() : { error: `The server failed (${reply.status}).` };
  } catch {
    return { error: "River Explorer is not running. Start it again, then reload this page." };
  }
}

export function bytes(base64) {
  const text = atob(base64);
  const values = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) values[at] = text.charCodeAt(at);
  return values;
}

// Makes a function callable from Dash as ClientsideFunction("river", name).
export function offerToDash(name, action) {
  window.dash_clientside ??= {};
  window.dash_clientside.river ??= {};
  window.dash_clientside.river[name] = (...values) => void action(...values);
}

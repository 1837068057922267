// Small helpers for the page and the server.

/** The page's own elements always exist. @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Dash builds the page after this script starts, and Plotly later still.
 * @template T
 * @param {() => T} find
 */
export async function eventually(find) {
  for (;;) {
    const found = find();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function create(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

/** Whether the study's kind has this trait, as its presenter says. @param {string} trait */
export const hasTrait = (trait) => (document.body.dataset.traits ?? "").split(" ").includes(trait);

/** @param {string} id @param {string} text */
export function setText(id, text) {
  const element = byId(id);
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Resolves to the reply, or to {error} with words for the user.
 * @param {string} route
 * @param {object} body
 */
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

/** @param {string} base64 */
export function bytes(base64) {
  const text = atob(base64);
  const values = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) values[at] = text.charCodeAt(at);
  return values;
}

/**
 * Makes a function callable from Dash as ClientsideFunction("river", name).
 * @param {string} name
 * @param {(...values: any[]) => unknown} action
 */
export function offerToDash(name, action) {
  window.dash_clientside ??= {};
  window.dash_clientside.river ??= {};
  window.dash_clientside.river[name] = (/** @type {any[]} */ ...values) => void action(...values);
}

// What this tab is looking at. It lives here and in the tab's own storage, never on the server.

const KEY = "river-explorer-view";

export const state = { study: null, scenario: null, selected: null, drawer: "" };

const listeners = [];
const published = {};
let pause = null;

export const view = () => ({ study: state.study, scenario: state.scenario });

export function onChange(listener) {
  listeners.push(listener);
}

export function remembered() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

// `wait` is for the slider: the map follows at once, and Dash's slower panels after that many ms.
export function update(changes, { wait = 0 } = {}) {
  Object.assign(state, changes);
  for (const listener of listeners) listener(changes);
  clearTimeout(pause);
  if (wait) pause = setTimeout(publish, wait);
  else publish();
}

export function changeScenario(changes, options) {
  update({ scenario: { ...state.scenario, ...changes } }, options);
}

export function publish() {
  if (!state.study) return;
  const scope = { ...view(), scenario: { ...state.scenario, question: "budget", amount: 0 } };
  const selected = state.selected && { ...state.selected, in: view() };
  const drawer = { panel: state.drawer, study: state.study };
  for (const [store, data] of Object.entries({ view: view(), "scope-view": scope, selected, drawer })) {
    const text = JSON.stringify(data);
    if (published[store] !== text) window.dash_clientside.set_props(store, { data });
    published[store] = text;
  }
  try {
    sessionStorage.setItem(KEY, JSON.stringify(state));
  } catch {
    // Storage is full or switched off; the page works without it.
  }
}

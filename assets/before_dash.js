// What must be in place before Dash starts, so this is a plain script and no module. Both parts
// are for speed: Dash asks every component on the page about every step of every callback.

window.river_components = {
  /**
   * A list as one component, since a form may have thousands of options.
   * @param {{options: [string, string][], chosen?: string, name?: string}} props
   */
  Choices({ options, chosen, name }) {
    const { createElement } = window.React;
    const items = options.map(([value, text], key) => createElement("option", { key, value, selected: value === chosen }, text));
    return createElement("select", { name }, items);
  },
};

/** Most steps change only these parts of Dash's state, which no component shows. */
const UNSHOWN = new Set(["callbacks", "changed", "paths", "history"]);
/** These say only what is awaited. That can be shown with the next change, or a moment late. */
const UNHURRIED = new Set(["loading", "isLoading"]);
const MOMENT_MS = 50;

/** @param {{getState: () => Record<string, unknown>, subscribe: (listener: () => void) => unknown}} store */
function spareComponents(store) {
  const { subscribe } = store;
  store.subscribe = (listener) => {
    let [last, due] = [store.getState(), 0];
    const tell = () => {
      clearTimeout(due);
      due = 0;
      listener();
    };
    return subscribe(() => {
      const [before, now] = [last, store.getState()];
      last = now;
      const changed = Object.keys(now).filter((part) => now[part] !== before[part] && !UNSHOWN.has(part));
      if (changed.some((part) => !UNHURRIED.has(part))) tell();
      else if (changed.length) due ||= setTimeout(tell, MOMENT_MS);
    });
  };
}

// Dash lists its store here after its own scheduler has subscribed, and before React does.
// If it ever stops, the page is only slower.
window.dash_stores = Object.assign([], {
  /** @param {any} store */
  push(store) {
    spareComponents(store);
    return Array.prototype.push.call(this, store);
  },
});

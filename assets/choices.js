// A list of choices as one Dash component. As components of their own, a form's thousands of
// options would each be asked about every change on the page. This is a plain script, since it
// must be there before Dash draws anything.

window.river_components = {
  /** @param {{options: [string, string][], chosen?: string, name?: string}} props */
  Choices({ options, chosen, name }) {
    const { createElement } = window.React;
    const items = options.map(([value, text], key) => createElement("option", { key, value, selected: value === chosen }, text));
    return createElement("select", { name }, items);
  },
};
